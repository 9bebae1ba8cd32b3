"""The command line, from the files that people give it to the files that it writes."""

import io
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import PauliEvolutionGate, SGate
from qiskit.quantum_info import Pauli, random_clifford
from reference import (
    PAULIS,
    assert_applies,
    assert_state,
    embedded,
    encoders,
    evolution,
    haar,
    inverse_with_phase,
    matrix_of,
    pauli_matrix,
    random_state,
    run,
)
from scipy.linalg import expm

from qiskit_qura import QURAGate, __version__, bind_black_box, verify
from qiskit_qura.cli import checking, commands, compiling, main
from qiskit_qura.formats import writing
from qiskit_qura.formats.limits import MAX_FILE_BYTES
from qiskit_qura.paulis import Support
from qiskit_qura.transpiler.counting import count_cx

HEADER2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
HEADER3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
QASM2 = HEADER2 + "qreg q[1]; // café\nh q[0];\nt q[0];\n"
QASM3 = HEADER3 + "qubit q; /* café */\nh q;\nt q;\n"
TH = np.diag([1, np.exp(0.25j * np.pi)]) @ (PAULIS["X"] + PAULIS["Z"]) / np.sqrt(2)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def qura(capsys):
    """Run a command that must succeed, and return what it printed."""

    def call(*argv):
        status, printed = main(argv), capsys.readouterr()
        assert status == 0, printed.err
        return printed

    return call


@pytest.fixture
def refusal(capfd):
    """Run a command that must fail in one line and change no file, and return the line."""

    def files():
        return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

    def call(*argv):
        before = files()
        assert main(argv) != 0
        (line,) = capfd.readouterr().err.splitlines()
        assert line.startswith("qura: error: ")
        assert line.isprintable()
        assert files() == before
        return line

    return call


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def as_qpy(*circuits):
    qpy.dump(list(circuits), buffer := io.BytesIO())
    return buffer.getvalue()


def save(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def load(name):
    data = Path(name).read_bytes()
    if name.lower().endswith(".qpy"):
        return qpy.load(io.BytesIO(data))[0]
    text = data.decode("ascii")
    return qasm3.loads(text) if text.startswith("OPENQASM 3") else qasm2.loads(text, strict=True)


def table(printed):
    rows = (line.split("  ", 1) for line in printed.out.splitlines())
    return {name: value.strip() for name, value in rows}


def assert_inverts(name, u):
    assert_applies(load(name), u.conj().T, up_to_phase=True)


def test_module_runs_as_a_program():
    command = [sys.executable, "-m", "qiskit_qura", "demo", "4"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "qura cost 4" in line


def test_version(qura):
    assert qura("--version").out == f"qura {__version__}\n"


def test_demo_inverts_two_qubits(qura):
    rows = table(qura("demo", "--seed", "1"))
    assert (rows["queries"], rows["qubits"]) == ("27", "11")
    assert int(rows["CX count"]) == count_cx(QURAGate(haar(4)))
    assert float(rows["process fidelity"]) == pytest.approx(1, abs=1e-10)


@pytest.mark.slow
def test_three_qubits_are_verified_by_parts(qura):
    rows = table(qura("invert", save("u.npy", npy(haar(8))), "-o", "out.qasm", "--verify"))
    assert (rows["queries"], rows["process fidelity"]) == ("103", "1.000000000000")
    assert "by parts" in rows["simulated"]


def test_demo_of_three_qubits_reports_a_failure_by_parts(refusal, monkeypatch):
    failure, methods = replace(verify(haar(2)), passed=False), []
    monkeypatch.setattr(
        checking, "verify", lambda _, method, **__: methods.append(method) or failure
    )
    assert "Verification failed" in refusal("demo", "3")
    assert methods == ["parts"]


def test_demo_fails_if_verification_does(refusal, monkeypatch):
    monkeypatch.setattr(commands, "verify", lambda gate: replace(verify(gate), passed=False))
    assert "Verification failed" in refusal("demo", "1")


@pytest.mark.parametrize(
    ("name", "dimension", "queries"),
    [("o.qasm", 2, 5), ("o.qasm3", 2, 5), ("o.qpy", 2, 5), ("o.qasm", 4, 27), ("o.qpy", 4, 27)],
)
def test_output_is_the_smallest_inverse_in_standard_gates(qura, name, dimension, queries):
    u = haar(dimension)
    printed = qura("invert", save("u.npy", npy(u)), "-o", name, "--verify")
    assert not printed.err
    assert table(printed)["state"] == {2: "qubit 0", 4: "qubits 0 to 1"}[dimension]
    circuit = load(name)
    counts = dict(circuit.count_ops())
    assert counts.pop("query") == queries
    assert counts.pop("cx") == count_cx(QURAGate(u))
    assert set(counts) <= {"u", "u3"}
    assert_applies(circuit, u.conj().T, up_to_phase=True)


def test_qpy_keeps_the_global_phase(qura):
    circuit = QuantumCircuit(1, global_phase=0.3)
    circuit.unitary(haar(2), 0)
    qura("invert", save("u.qpy", as_qpy(circuit)), "-o", "out.qpy")
    assert_applies(load("out.qpy"), inverse_with_phase(np.exp(0.3j) * haar(2)))


@pytest.mark.parametrize(
    ("arguments", "version"),
    [("a.qasm", 2), ("a.qasm2", 2), ("a.QASM3", 3), ("a.qasm --qasm-version 3", 3)],
)
def test_choice_of_openqasm_version(qura, arguments, version):
    qura("invert", save("u.qasm", QASM3), "-o", *arguments.split())
    assert Path(arguments.split()[0]).read_text().startswith(f"OPENQASM {version}.0;")


@pytest.mark.parametrize("angle", [1e-05, np.pi / 2 + 1e-13])
def test_angles_are_written_exactly(qura, angle):
    source = f"{HEADER2}qreg q[1]; U({angle:.20f}, 0, 0) q[0];"
    qura("invert", save("u.qasm", source), "-o", "out.qasm")
    query = load("out.qasm").get_instructions("query")[0].operation
    assert query.definition.data[0].params[0] == angle


def test_matrix_near_the_identity_is_not_approximated(qura):
    energies, basis = np.array([1, 2, 4, -7]), haar(4)
    u = basis @ np.diag(np.exp(3e-6j * energies)) @ basis.conj().T
    qura("invert", save("u.npy", npy(u)), "-o", "out.qasm")
    assert_inverts("out.qasm", u)


def test_sequential_queries_stay_on_the_state(qura):
    qura("invert", save("u.npy", npy(haar(4))), "-o", "out.qasm", "--schedule", "sequential")
    circuit = load("out.qasm")
    assert {call.qubits for call in circuit.get_instructions("query")} == {(*circuit.qubits[:2],)}
    assert_inverts("out.qasm", haar(4))


@pytest.mark.parametrize("options", [[], ["--dims", "3", "--verify"]])
def test_qutrit(qura, options):
    u, state = haar(3), random_state(3)
    printed = qura("invert", save("u.npy", npy(u)), "-o", "out.qasm", *options)
    assert ("--dims 3 is assumed" in printed.err) == (not options)
    final = run(load("out.qasm"), embedded(state, [3]))
    assert_state(final, embedded(u.conj().T @ state, [3]), up_to_phase=True)


def test_reduced_ending(qura):
    printed = qura("invert", save("u.qasm", QASM2), "-o", "out.qasm", "--reduced", "--verify")
    assert table(printed)["queries"] == "4"
    final = run(load("out.qasm"), random_state(2)).reshape(-1, 2)
    assert np.linalg.norm(final.conj() @ TH.conj().T @ random_state(2)) == pytest.approx(1)


def test_fewer_rounds(qura):
    printed = qura("invert", save("u.qasm", QASM2), "-o", "out.qasm", "--rounds", "1", "--verify")
    assert "0.75" in table(printed)["ancilla"]
    final = run(load("out.qasm"), random_state(2))[:2]
    assert abs(np.vdot(final, TH.conj().T @ random_state(2))) ** 2 == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("terms", "queries"), [("ZZ,XI,IX", 1), ("ZZI,IZZ,ZIZ", 3), ("IIZZ,IIXI", 1), ("II", 0)]
)
def test_support(qura, terms, queries):
    u = evolution(terms.split(","))
    printed = qura("invert", save("u.npy", npy(u)), "-o", "o.qasm", "--support", terms, "--verify")
    assert table(printed)["queries"] == str(queries)
    assert_inverts("o.qasm", u)


@pytest.mark.parametrize(
    ("spelling", "labels"),
    [
        ("ixx,zii", "IXX,ZII"),
        ("IXX; ZII", "IXX,ZII"),
        ("iIXX,-ZII", "IXX,ZII"),
        ("['IXX', 'ZII']", "IXX,ZII"),
        ("0.5*IXX - 1e-2 ZII", "IXX,ZII"),
        ("X0 Y1, Z0", "IYX,IIZ"),
        ("x0y1; z_2", "IYX,ZII"),
        ("0.5 * X(0) @ Y(1) + 2 Z(2)", "IYX,ZII"),
    ],
)
def test_spellings_of_a_support(qura, spelling, labels):
    assert Support.parse(spelling, 3) == Support.parse(labels.split(","))
    u = evolution(labels.split(","))
    qura("invert", save("u.npy", npy(u)), "-o", "o.qasm", "--support", spelling)
    assert_inverts("o.qasm", u)


@pytest.mark.parametrize("name", ["o.qasm", "o.qasm3", "o.qpy"])
def test_inlined_output_has_no_gate_of_its_own(qura, name):
    u = evolution(["XY", "ZI"])
    qura("invert", save("u.npy", npy(u)), "-o", name, "--support", "XY,ZI", "--inline", "--verify")
    assert set(load(name).count_ops()) <= {"u", "u3", "cx"}
    assert b"stdgates" not in Path(name).read_bytes()
    assert_inverts(name, u)


def test_inlined_output_is_bounded(refusal, monkeypatch):
    monkeypatch.setattr(compiling, "MAX_OPERATIONS", 9)
    assert "Drop --inline" in refusal("invert", save("u.qasm", QASM2), "-o", "o.qasm", "--inline")


def test_weak_terms_of_a_wide_matrix_are_kept(qura):
    fields = sum(map(pauli_matrix, ["XII", "IXI", "IIX"]))
    u = expm(-1j * (pauli_matrix("ZZI") + 0.7 * pauli_matrix("IZZ") + 1e-5 * fields))
    qura("invert", save("u.npy", npy(u)), "-o", "o.qasm", "--support", "ZZI,IZZ,XII,IXI,IIX")
    assert_inverts("o.qasm", u)


def test_verify_sees_an_error_that_fidelity_hides(refusal, monkeypatch):
    synthesise = compiling.synthesise
    monkeypatch.setattr(compiling, "synthesise", lambda u: synthesise(u * np.exp([0, 1e-8j])))
    line = refusal("invert", save("u.npy", npy(TH)), "-o", "o.qasm", "--verify")
    assert "differ from U" in line


def test_a_wide_circuit_is_refused_before_it_is_unrolled(refusal):
    source = HEADER2 + "opaque late a; qreg q[9]; late q;"
    assert "too large to build" in refusal("invert", save("u.qasm", source), "-o", "o.qasm")


def test_matrix_as_text(qura):
    qura("invert", save("u.csv", "0.6,0.8j\n0.8j,0.6\n"), "-o", "o.qasm", "--verify")
    assert_inverts("o.qasm", np.array([[0.6, 0.8j], [0.8j, 0.6]]))


def test_openqasm_2_needs_no_extra():
    block = "import sys; sys.modules['antlr4'] = sys.modules['qiskit_qasm3_import'] = None"
    run_it = "from qiskit_qura.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", f"{block}; {run_it}", "invert", save("u.qasm", QASM2)]
    subprocess.run([*command, "-o", "o.qasm"], check=True, capture_output=True)
    assert_inverts("o.qasm", TH)


def test_split(qura):
    terms = "IX,IY,IZ,XI,YI,ZI"
    u = evolution(terms.split(","))
    name = save("u.npy", npy(u))
    rows = table(qura("invert", name, "-o", "o.qasm", "--support", terms, "--split", "--verify"))
    assert rows["queries"] == "5"
    assert_inverts("o.qasm", u)


@pytest.mark.slow
def test_optimal(qura):
    u, state = haar(3), random_state(3)
    rows = table(qura("invert", save("u.npy", npy(u)), "-o", "o.qasm", "--optimal", "--verify"))
    assert rows["queries"] == "11"
    final = run(load("o.qasm"), embedded(state, [3]))
    assert_state(final, embedded(u.conj().T @ state, [3]), up_to_phase=True)


def test_abbreviations_of_the_first_release(qura):
    rows = table(qura("invert", "--op", "1", "--ou", "o.qasm", "--su", "Z", "--sc", "sequential"))
    assert rows["queries"] == "1"


def test_false_support_fails_verification(refusal):
    save("out.qasm", "precious")
    line = refusal("invert", save("u.qasm", QASM2), "-o", "out.qasm", "--support", "Z", "--verify")
    assert "Verification failed" in line


@pytest.mark.parametrize("damage", [(b"\ncx ", b"\ncz "), (b"{\n", b"{\nx q0;\n")])
def test_verify_checks_the_written_bytes(refusal, monkeypatch, damage):
    serialise = writing.serialise
    monkeypatch.setattr(writing, "serialise", lambda *args: serialise(*args).replace(*damage, 1))
    line = refusal("invert", save("u.qasm", QASM2), "-o", "out.qasm", "--verify")
    assert "Verification failed" in line


@pytest.mark.parametrize("name", ["out.qasm", "out.qpy"])
def test_opaque_queries_can_be_bound(qura, name):
    qura("invert", "--opaque", "2", "-o", name)
    circuit = bind_black_box(load(name), Gate("query", 2, []), haar(4))
    assert_applies(circuit, haar(4).conj().T, up_to_phase=True)


def test_opaque_openqasm_3_has_a_body_to_fill_in(qura):
    printed = qura("invert", "--opaque", "2", "--support", "XY,ZI", "-o", "out.qasm3")
    assert "empty body" in printed.err
    assert load("out.qasm3").count_ops()["query"] == 1
    save("out.qasm3", Path("out.qasm3").read_text().replace("// Put U here.", "rz(1) q1;"))
    assert_inverts("out.qasm3", np.diag(np.exp([0, 0, 1j, 1j])))


@pytest.mark.parametrize("source", [QASM2, QASM3], ids=["qasm2", "qasm3"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_files_as_windows_saves_them(qura, source, encoding):
    name = save("My Gate.QASM", source.replace("\n", "\r\n").encode(encoding))
    assert not qura("invert", name, "-o", "My Inverse.QPY").err
    assert_inverts("My Inverse.QPY", TH)


@pytest.mark.parametrize(
    ("source", "label"),
    [
        (HEADER2 + "qreg a[1]; qreg b[1]; x a; barrier a, b; z b;", "ZX"),
        (HEADER2 + "qreg q[2]; sx q[0]; sx q[0]; swap q[0], q[1]; swap q[1], q[0];", "IX"),
        (HEADER2 + "gate swap a, b { y a; barrier b; } qreg q[2]; swap q[1], q[0];", "YI"),
        (HEADER2 + "gate sx a { z a; } gate unitary a { sx a; } qreg q[1]; unitary q;", "Z"),
        ('include "qelib1.inc"; qreg q[1]; y q;', "Y"),
        ('include "stdgates.inc"; qubit q; y q;', "Y"),
        (HEADER3 + "qubit[2] q; inv @ pow(2) @ s q[1]; delay[10ns] q[0];", "ZI"),
    ],
)
def test_query_is_the_gate_in_the_file(qura, source, label):
    qura("invert", save("u.qasm", source), "-o", "out.qasm")
    query = load("out.qasm").get_instructions("query")[0].operation
    assert abs(np.vdot(matrix_of(query), pauli_matrix(label))) == pytest.approx(2 ** len(label))


def test_include_is_found_beside_the_file(qura):
    Path("folder").mkdir()
    save("folder/mine.inc", "gate mine a { h a; t a; }")
    save("folder/u.qasm", HEADER2 + 'include "mine.inc"; qreg q[1]; mine q;')
    qura("invert", "folder/u.qasm", "-o", "out.qasm")
    assert_inverts("out.qasm", TH)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_qpy_with_high_level_operations(qura):
    circuit = QuantumCircuit(2)
    circuit.append(PauliEvolutionGate(Pauli("XY"), 0.3), [0, 1])
    circuit.append(SGate().control(1, annotated=True), [1, 0])
    circuit.append(random_clifford(2, seed=1), [0, 1])
    circuit.cx(0, 1, ctrl_state=0)
    qura("invert", save("u.qpy", as_qpy(circuit)), "-o", "out.qasm")
    assert_inverts("out.qasm", matrix_of(circuit))


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (QASM2 + "creg c[1]; barrier q; measure q -> c; barrier q;", "final measurements"),
        (QASM3 + "bit c; c = measure q;", "final measurements"),
        (npy(TH * 1.001), "nearest unitary"),
    ],
    ids=["qasm2", "qasm3", "matrix"],
)
def test_notices(qura, content, notice):
    assert notice in qura("invert", save("u", content), "-o", "out.qasm", "--verify").err
    assert_inverts("out.qasm", TH)


def test_rounded_matrix(qura):
    assert "nearest" in qura("invert", save("u.npy", npy(haar(4).round(2))), "-o", "o.qasm").err
    assert_applies(load("o.qasm"), haar(4).conj().T, up_to_phase=True, atol=0.02)


def parameterised():
    circuit = QuantumCircuit(1)
    circuit.rx(Parameter("theta"), 0)
    return circuit


BAD_FILES = {
    "mid.qasm": (QASM2 + "creg c[1]; measure q -> c; x q;", "mid-circuit"),
    "reset.qasm": (QASM2 + "reset q;", "'reset'"),
    "if.qasm": (QASM2 + "creg c[1]; if (c == 1) x q;", "conditions"),
    "opaque.qasm": (QASM2 + "opaque box a; box q;", "--opaque"),
    "input.qasm": (QASM3 + "input float theta; rx(theta) q;", "unbound parameters (theta)"),
    "cut2.qasm": (QASM2[:-4], "line 5"),
    "cut3.qasm": (QASM3[:-2], "Invalid OpenQASM 3: line 5"),
    "stray.qasm": (QASM3 + "h q ? ;", "line 6"),
    "header.qasm": (HEADER2, "no qubits"),
    "wide.qasm": (HEADER2 + "qreg q[8]; h q;", "too large to build"),
    "vast.qasm": (HEADER2 + "qreg q[4000000000];", "5,000 qubits"),
    "empty.qasm": ("", "is empty"),
    "letter.txt": ("Dear reader,\n", "numpy.save"),
    "long.qasm": (QASM2 + " " * MAX_FILE_BYTES, "2 MiB"),
    "free.qpy": (as_qpy(parameterised()), "unbound parameters (theta)"),
    "two.qpy": (as_qpy(QuantumCircuit(1), QuantumCircuit(1)), "2 circuits"),
    "cut.qpy": (as_qpy(parameterised())[:60], "cut short"),
    "text.qpy": (QASM2, "qpy.dump"),
    "cut.npy": (npy(TH)[:-8], "numpy.save"),
    "pickle.npy": (npy(TH.astype(object)), "array of numbers"),
    "words.npy": (npy([["0", "1"], ["1", "0"]]), "array of numbers"),
    "vector.npy": (npy([1, 0]), "square"),
    "nan.npy": (npy(TH * np.nan), "not finite"),
    "scaled.npy": (npy([[1, 1], [1, -1]]), "not unitary"),
    "large.npy": (npy(np.eye(513, dtype=np.int8)), "too large to build"),
    "arrays.npz": (b"PK\x03\x04", "archive"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_bad_file(refusal, name):
    content, cause = BAD_FILES[name]
    save("out.qasm", "precious")
    assert cause in refusal("invert", save(name, content), "-o", "out.qasm")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("", "--help"),
        ("demo 0", "at least 1"),
        ("demo --seed -1", "at least 0"),
        ("invert -o out.qasm", "--opaque"),
        ("invert u.qasm --opaque 1 -o out.qasm", "not allowed"),
        ("invert absent.qasm -o out.qasm", "does not exist"),
        ("invert folder.qasm -o out.qasm", "is a folder"),
        ("invert u.qasm -o folder.qasm", "is a folder"),
        ("invert u.qasm -o folder.qasm/../u.qasm", "is the input"),
        ("invert u.qasm -o absent/out.qasm", "Create it"),
        ("invert u.qasm -o out.txt", ".qpy"),
        ("invert u.qasm -o out.qpy --qasm-version 3", "contradicts"),
        ("invert u.qasm -o out.qasm --dims 3", "2 qubit(s)"),
        ("invert u.qasm -o out.qasm --support ZZ", "width"),
        ("invert four.qasm -o out.qasm --verify", "Drop --verify"),
        ("invert --opaque 1 -o out.qasm --verify", "Drop --verify"),
        ("invert --opaque 8 -o out.qasm", "(7 qubits). 'qura cost'"),
        ("cost", "number of qubits"),
        ("cost 5001", "5,000 qubits"),
        ("cost --dims 1", "at least 2"),
        ("cost --support X0Z0", "names a qubit twice"),
        ("cost --support X0,ZZ", "'ZZ' is not one"),
        ("cost 2 --support X2", "qubits 0 to 1"),
        ("cost --support X999999999", "5,000 qubits"),
        ("invert --opaque 1 -o out.qasm --inline", "Drop --inline"),
        ("cost 2 --split", "terms of --support"),
        ("cost 2 --optimal --rounds 1", "or --optimal"),
        ("cost --support ZQ", "Pauli label"),
        ("cost 1 --rounds 3", "0 to 2"),
        ("cost 1 --rounds 1 --reduced", "not allowed"),
        ("cost --support Z --rounds 1", "--rounds"),
    ],
)
def test_bad_command(refusal, command, cause):
    save("u.qasm", QASM2)
    save("four.qasm", HEADER2 + "qreg q[4]; h q;")
    Path("folder.qasm").mkdir()
    assert cause in refusal(*command.split())


def test_missing_qasm3_extra(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_qasm3_import", None)
    assert "qiskit-qasm3-import" in refusal("invert", save("3.qasm", QASM3), "-o", "out.qasm")
    assert "qiskit-qasm3-import" in refusal(
        "invert", save("2.qasm", QASM2), "-o", "out.qasm3", "--verify"
    )
    assert main(["invert", "2.qasm", "-o", "out.qasm3"]) == 0


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_failed_write_keeps_the_old_file(refusal, monkeypatch, failure):
    save("out.qasm", "precious")
    write_bytes = Path.write_bytes

    def write_half(path, data):
        write_bytes(path, data[: len(data) // 2])
        raise failure

    monkeypatch.setattr(Path, "write_bytes", write_half)
    refusal("invert", "--opaque", "1", "-o", "out.qasm")


@pytest.mark.parametrize(
    ("arguments", "queries", "qubits"),
    [
        ("3", 103, 28),
        ("2 --reduced", 24, 11),
        ("1 --rounds 1", 3, 4),
        ("--dims 3", 14, 9),
        ("--dims 2,3", 6 * encoders(6) - 1, 22),
        ("--support ZZ,XI,IX", 1, 2),
        ("2 --optimal", 19, 15),
        ("--support IX,IY,IZ,XI,YI,ZI --split", 5, 8),
        ("--support Z0Z3,X3", 1, 4),
    ],
)
def test_cost(qura, arguments, queries, qubits):
    fields = json.loads(qura("cost", *arguments.split(), "--json").out)
    assert (fields["num_queries"], fields["num_qubits"]) == (queries, qubits)
    rows = table(qura("cost", *arguments.split()))
    assert (rows["queries"], rows["qubits"]) == (str(queries), str(qubits))


def test_cost_at_the_limit(qura):
    assert json.loads(qura("cost", "5000", "--json").out)["lower_bound"] == 4**5000
    assert table(qura("cost", "5000"))["queries"].endswith("e+3010")
