"""OpenQASM 2 and 3: from tokens to a syntax tree, and from that to calls of gates."""
