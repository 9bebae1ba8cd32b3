"""The OpenQASM reader, against matrices that NumPy computes."""

from pathlib import Path

import numpy as np
import pytest
import qiskit
from qiskit.quantum_info import Operator
from random_qasm import STANDARD, RandomProgram, X, Y, Z, controlled, euler, on_wires, phase
from scipy.linalg import block_diag, expm

from qiskit_qura.formats import limits
from qiskit_qura.formats.qasm import version3
from qiskit_qura.formats.reading import read_unitary

HEADER2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEADER3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BRAKET = "OPENQASM 3.0;\n"
QUANTINUUM = 'OPENQASM 2.0;\ninclude "hqslib1_dev.inc";\n'
EITHER = pytest.mark.parametrize("header", [HEADER2, HEADER3], ids=["qasm2", "qasm3"])
H, SX, T = STANDARD["h"].matrix(), STANDARD["sx"].matrix(), phase(np.pi / 4)
XX, YY, ZZ = (np.kron(pauli, pauli) for pauli in (X, Y, Z))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, notices=None, **includes):
    for name, content in includes.items():
        Path(f"{name}.inc").write_text(content, "utf-8")
    Path("u.qasm").write_text(text, "utf-8")
    return read_unitary(Path("u.qasm"), [] if notices is None else notices)


def assert_is(circuit, matrix):
    """Compare with a matrix in which qubit 0 is the most significant."""
    np.testing.assert_allclose(Operator(circuit).reverse_qargs().data, matrix, rtol=0, atol=1e-10)


def turn(pauli, angle):
    return expm(-0.5j * angle * pauli)


def axis(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("seed", range(30))
def test_random_programs(seed, version):
    program = RandomProgram(seed, version)
    for name, text in program.files.items():
        Path(name).write_text(text)
    circuit = read_unitary(Path("main.qasm"), [])
    np.testing.assert_allclose(Operator(circuit).data, program.matrix, rtol=0, atol=1e-10)


@EITHER
def test_arguments_bind_in_the_order_written(header):
    gate = "gate turn(theta, phi) a { rx(theta) a; rz(phi) a; }"
    assert_is(read(f"{header}{gate} qreg q[1]; turn(0.3, 1.4) q[0];"), turn(Z, 1.4) @ turn(X, 0.3))


@EITHER
@pytest.mark.parametrize("name", ["sx", "cnot", "id", "gpi2", "sleep"])
def test_an_included_gate_wins(header, name):
    text = f'{header}include "mine.inc"; qreg q[1]; {name} q[0];'
    assert_is(read(text, mine=f"gate {name} a {{ h a; t a; }}"), T @ H)


def test_a_library_with_a_gate_of_its_own():
    library = "gate h a { U(pi / 2, 0, pi) a; } gate x a { h a; } gate z a { x a; }"
    notices = []
    assert_is(read(f"{HEADER2}qreg q[1]; z q;", notices, qelib1=library), H)
    assert ["'x'" in notices[0], "'z'" in notices[1]] == [True, True]


@pytest.mark.parametrize(("header", "name"), [(HEADER2, "qelib1"), (HEADER3, "stdgates")])
def test_a_true_copy_of_a_library_changes_nothing(header, name):
    copy = (Path(qiskit.__file__).parent / "qasm" / "libs" / f"{name}.inc").read_text("utf-8")
    text, notices = f"{header}qreg q[2]; cu(1, 2, 3, 4) q[0], q[1]; ch q[0], q[1];", []
    expected = controlled(H @ euler(1, 2, 3) * np.exp(4j))
    assert_is(read(text, notices, **{name: copy}), expected)
    assert not notices


DIALECTS = [
    (HEADER3, "sxdg", SX.conj().T),
    (HEADER3, "u2(0.3, 0.5)", euler(np.pi / 2, 0.3, 0.5)),
    (HEADER2, "id", np.eye(4)),
    (HEADER2, "gphase(0.4)", np.exp(0.4j) * np.eye(4)),
    (HEADER2, "gphase(0.4) ; h", np.exp(0.4j) * H),
    (HEADER2, "cs", controlled(phase(np.pi / 2))),
    (HEADER2, "c3x", controlled(controlled(controlled(X)))),
    (HEADER2, "c3sqrtx", controlled(controlled(controlled(SX)))),
    (HEADER2 + "opaque delay(t) a;", "delay(5)", np.eye(2)),
    (BRAKET, "i", np.eye(2)),
    (BRAKET, "si", phase(-np.pi / 2)),
    (BRAKET, "ti", T.conj()),
    (BRAKET, "v", SX),
    (BRAKET, "vi", SX.conj().T),
    (BRAKET, "phaseshift(0.3)", phase(0.3)),
    (BRAKET, "prx(0.3, 0.5)", turn(axis(0.5), 0.3)),
    (BRAKET, "gpi(0.3)", axis(0.3)),
    (BRAKET, "gpi2(0.3)", turn(axis(0.3), np.pi / 2)),
    (BRAKET, "cnot", controlled(X)),
    (BRAKET, "cv", controlled(SX)),
    (BRAKET, "ecr", (np.kron(X, np.eye(2)) - np.kron(Y, X)) / np.sqrt(2)),
    (BRAKET, "iswap", turn(XX + YY, -np.pi / 2)),
    (BRAKET, "cphaseshift(0.3)", np.diag(np.exp([0, 0, 0, 0.3j]))),
    (BRAKET, "cphaseshift00(0.3)", np.diag(np.exp([0.3j, 0, 0, 0]))),
    (BRAKET, "cphaseshift01(0.3)", np.diag(np.exp([0, 0.3j, 0, 0]))),
    (BRAKET, "cphaseshift10(0.3)", np.diag(np.exp([0, 0, 0.3j, 0]))),
    (BRAKET, "pswap(0.3)", block_diag(1, np.exp(0.3j) * X, 1)),
    (BRAKET, "xx(0.3)", turn(XX, 0.3)),
    (BRAKET, "yy(0.3)", turn(YY, 0.3)),
    (BRAKET, "zz(0.3)", turn(ZZ, 0.3)),
    (BRAKET, "xy(0.3)", block_diag(1, turn(X, -0.3), 1)),
    (BRAKET, "ms(0.3, 0.5, 0.7)", turn(np.kron(axis(0.3), axis(0.5)), 0.7)),
    (BRAKET, "ccnot", controlled(controlled(X))),
    (QUANTINUUM, "Rz(0.3)", turn(Z, 0.3)),
    (QUANTINUUM, "U1q(0.3, 0.5)", turn(axis(0.5), 0.3)),
    (QUANTINUUM, "ZZ", turn(ZZ, np.pi / 2)),
    (QUANTINUUM, "RZZ(0.3)", turn(ZZ, 0.3)),
    (QUANTINUUM, "Rxxyyzz(0.3, 0.5, 0.7)", turn(0.3 * XX + 0.5 * YY + 0.7 * ZZ, 1)),
    (QUANTINUUM, "order2", np.eye(4)),
]


@pytest.mark.parametrize(("header", "gate", "matrix"), DIALECTS, ids=[row[1] for row in DIALECTS])
def test_gates_that_sdks_leave_undefined(header, gate, matrix):
    width = len(matrix).bit_length() - 1
    operands = ", ".join(f"q[{index}]" for index in range(width))
    assert_is(read(f"{header}qreg q[{width}]; {gate} {operands};"), matrix)


@pytest.mark.parametrize(
    ("body", "matrix"),
    [
        ("qubit[2] q; let r = q[1] ++ q[0:0]; cx r[0], r[-1];", on_wires(controlled(X), [1, 0], 2)),
        ("qubit[3] q; x q[{0, 2}]; z q[1:-1:0];", np.kron(np.kron(Z @ X, Z), X)),
        ("qubit a; qubit[2] q; cx a, q;", controlled(XX)),
        ("x $1; barrier $2;", on_wires(X, [1], 3)),
        ("qubit q; box { h q; } delay[1us] q;", H),
        ("qubit q; pow(1/2) @ x q;", SX),
        ("qubit q; pow(1_000_000_001) @ t q;", T),
        ("qubit q; rx(4/2 + τ/8) q;", turn(X, 2 + np.pi / 4)),
        ("gate root(k) a { pow(k) @ z a; } qubit q; root(0.25) q;", T),
        ("qubit q; rx(3/2 * 0.7 + 3.0/2) q;", turn(X, 2.2)),
        pytest.param(f"qubit q; rx({' + '.join(['0.01'] * 400)}) q;", turn(X, 4), id="long sum"),
        ("qubit[2] q; x q[-5:0]; z q[7:-1:1]; h q[2:3];", np.kron(X, Z)),
        ('qubit[2] q; ctrl(0) @ x q["01"];', on_wires(X, [1], 2)),
        ("qubit q; bit c = measure q;", np.eye(2)),
        (
            "qubit[2] q;\n#pragma braket unitary([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, -1.0im], "
            "[0, 0, 1.0im, 0]]) q[0], q[1]\n#pragma braket result probability all\n",
            controlled(Y),
        ),
    ],
)
def test_openqasm_3_constructs(body, matrix):
    assert_is(read(HEADER3 + body), matrix)


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("include 'stdgates.inc'; qreg q[2]; ctrl @ x q[0], q[1];", controlled(X)),
        ("@author it's /* me\nqubit q; U(pi, 0, pi) q;", X),
        ("; qreg q[1]; U(pi, 0, pi) q;", X),
        ("qreg q[1]; rx(sqrt(4,),) q,;", turn(X, 2)),
    ],
)
def test_loose_programs_that_qiskit_reads(text, matrix):
    assert_is(read(text), matrix)


def test_keywords_of_version_3_are_names_in_version_2():
    text = f"{HEADER2}gate box(angle) input {{ rx(angle^2/2) input; }} qreg bit[1]; box(3) bit;"
    assert_is(read(text), turn(X, 4.5))


@pytest.mark.parametrize(
    ("body", "notice"),
    [
        ("qubit[2] q; ctrl @ U(1, 2, 3) q[0], q[1];", "global phase of U"),
        ("qubit q; pow(0.5) @ rx(7) q;", "principal power"),
        ("qubit q; pow(1000000000) @ rx(0.3) q;", "magnifies the rounding"),
        ("qubit q; rx(3/2) q;", "3/2 is read as 1"),
        ("qubit q; v q;", "Braket's"),
        ("qubit q;\n#pragma mine\nx q;", "pragma 'mine'"),
        ("x $0;", "physical qubits"),
    ],
)
def test_liberties_get_a_notice(body, notice):
    read(HEADER3 + body, notices := [])
    assert notice in notices[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER2 + "opaque sx a; qreg q[1]; sx q;", "'sx' has no definition"),
        (HEADER2 + "qreg q[1]; sx q; gate sx a { h a; }", "used before its definition"),
        (HEADER2 + "gate h a { h a; } qreg q[1];", "used before its definition"),
        (HEADER2 + "gate g a { } gate g a { }", "defined twice"),
        (HEADER2 + "qreg q[1];\nfoo q;", "line 4: The gate 'foo' is not defined"),
        (HEADER2 + "qreg q[2]; cx q[0], q[0];", "same qubit twice"),
        (HEADER2 + "qreg q[2]; qreg r[3]; cx q, r;", "different sizes"),
        (HEADER2 + "qreg q[2]; h q[2];", "outside a register of 2"),
        (HEADER2 + "qreg q[2]; rx q[0];", "takes 1 angle"),
        (HEADER2 + "qreg q[2]; cx q[0];", "takes 2 qubit"),
        (HEADER2 + "gate g(t) a { rx(1 / t) a; } qreg q[1]; g(0) q;", "has no value"),
        (HEADER2 + 'include "absent.inc";', "'absent.inc' is missing"),
        (HEADER2 + 'include "u.qasm";', "includes itself"),
        (HEADER2 + "qreg q[1]; /* h q;", "Invalid OpenQASM 2"),
        ("OPENQASM 4.0; qubit q;", "version must be"),
        (HEADER3 + "qubit q; rx(2^3) q;", "a power is '\\*\\*'"),
        (HEADER3 + "def f(qubit a) { h a; }", "subroutine \\('def'\\) is not supported"),
        (HEADER3 + "const int n = 2;", "'const'\\) is not supported"),
        (HEADER3 + "float[64] x = 2;", "type 'float' is not supported"),
        (HEADER3 + "qubit q; for int i in [0:1] { h q; }", "'for' loop is not supported"),
        (HEADER3 + "extern f(int) -> int;", "'extern' function is not supported"),
        (BRAKET + "qubit q;\n#pragma braket noise bit_flip(0.1) q\n", "noise"),
    ],
    ids=lambda text: text[-30:],
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


def chain(length, calls):
    gates = (f"gate g{n + 1} a {{ {f'g{n} a; ' * calls}}}\n" for n in range(length))
    return f"gate g0 a {{ t a; }}\n{''.join(gates)}qreg r[1]; g{length} r;"


TOO_MUCH = {
    "doubling": (chain(40, 2), "1,000,000 operations"),
    "empty doubling": (chain(40, 2).replace("t a;", ""), "1,000,000 operations"),
    "broadcasts": ("qreg q[5000];" + "h q;" * 2000, "1,000,000 operations"),
    "register": ("qreg q[1000000000];", "5,000 qubits"),
    "registers": ("".join(f"qreg q{n}[5000];" for n in range(20_000)), "5,000 qubits"),
    "depth": (chain(3000, 1), "1,000 levels"),
    "brackets": (f"qreg q[1]; rx({'(' * 5000}1{')' * 5000}) q;", "250 levels"),
}


@EITHER
@pytest.mark.parametrize("name", TOO_MUCH)
def test_limits_hold_for_includes_too(header, name):
    body, limit = TOO_MUCH[name]
    with pytest.raises(ValueError, match=f"in big.inc, line .* limit of {limit}"):
        read(f'{header}include "big.inc";', big=body)


@pytest.mark.parametrize(
    "body", ["qubit[40] q; gate g {0} {{ h a0; }} pow(0.5) @ g {1};", "qubit[400] q; {2}"]
)
def test_modifiers_count_as_work(body):
    names, qubits = (", ".join(map(form.format, range(40))) for form in ("a{}", "q[{}]"))
    controls = f"ctrl(399) @ x {', '.join(map('q[{}]'.format, range(400)))};"
    with pytest.raises(ValueError, match="1,000,000 operations"):
        read(HEADER3 + body.format(names, qubits, controls))


def test_includes_that_double():
    files = {f"f{n}": f'include "f{n + 1}.inc";' * 2 for n in range(40)}
    with pytest.raises(ValueError, match="1,000 files"):
        read(f'{HEADER2}include "f0.inc";', f40="", **files)


def test_nesting_up_to_the_limit():
    assert_is(read(HEADER2 + chain(limits.MAX_GATE_DEPTH - 1, 1)), T)
    assert_is(read(f"{HEADER3}qubit q; rx({'(' * 245}1{')' * 245}) q;"), turn(X, 1))


@pytest.mark.parametrize("name", ["doubling", "register"])
def test_a_limit_at_the_end_of_a_long_file_is_found_without_parsing_it(monkeypatch, name):
    parsed, statements = [], version3.statements
    monkeypatch.setattr(version3, "statements", lambda t: parsed.append(t) or statements(t))
    text = f"{HEADER3}qubit[2] w; // a; b\n" + "rz(0.5) w[0];\ncx w[0], w[1];\n" * 10_000
    with pytest.raises(ValueError, match=r"line 200\d\d: .* past the limit"):
        read(text + TOO_MUCH[name][0])
    assert "cx" not in "".join(parsed)


def test_a_long_file_is_read_whole():
    text = f"{HEADER2}qreg q[1];\n" + "rz(0.001) q[0]; // h q[0];\n" * 1000
    assert_is(read(text), turn(Z, 1))
