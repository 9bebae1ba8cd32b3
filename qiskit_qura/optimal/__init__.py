"""The walk on pairs of Young diagrams that inverts or transposes U in the fewest queries."""
