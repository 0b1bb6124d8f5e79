"""What the Antimony library would get wrong, crash on or forget, in any allowed version."""

import html
import locale
import multiprocessing
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import antimony
import pytest
from support import sbml

import sbml_regir as sr
from sbml_regir.sbml import antimony_process

PLAIN = "J: A => B; k * A; A = 3; k = 2.5\n"
SAID = "weight A < 9 && k*A*2 > 1"
NOTE = f"`regir: {SAID}`"


def with_note(xhtml, name="A"):
    note = f'<notes><body xmlns="http://www.w3.org/1999/xhtml"><p>{xhtml}</p></body></notes>'
    text = re.sub("<reaction [^>]*>", lambda tag: tag[0] + note, sbml(PLAIN))
    m = sr.load(text.replace('<species id="A"', f'<species id="A" name="{html.escape(name)}"'))
    m.annotate("J", SAID)
    return m


def importing(folder, text):
    (folder / "part.ant").write_text(text, "utf-8")
    (folder / "top.ant").write_text('\nimport "part.ant"\n')
    return folder / "top.ant"


@pytest.mark.parametrize("line", ["Белок = 1", "x = 蛋白", "Müller = 2", "x = 2 − 1", "A is “a”"])
def test_a_word_outside_ascii_gets_its_line(line, tmp_path):
    text = f"{PLAIN}J notes ```один\n二\n```  # три\n{line}\n"
    word = re.search(r"[^ -~]+", line)[0]
    with pytest.raises(sr.ModelError, match=f"line 5 has '{word}'"):
        sr.loada(text)
    with pytest.raises(sr.ModelError, match=rf"part\.ant.*line 5 has '{word}'"):
        sr.load(importing(tmp_path, text))


def test_names_and_notes_may_be_in_any_script():
    text = sr.loada(f'{PLAIN}A is "Белок à"\nJ notes "蛋白 😀 à"\n').getAntimony()
    assert ('"Белок à"' in text, "蛋白 😀 à" in text) == (True, True)


def test_a_syntax_error_names_its_file_and_line(tmp_path):
    with pytest.raises(sr.ModelError, match=r"part\.ant.*line 6"):
        sr.load(importing(tmp_path, f"{PLAIN}J notes ```\none\ntwo\n```\nx = = 1\n"))


@pytest.mark.parametrize("pair", ["[]", "()", ("[a](", ")"), ("<b>", "</b>")], ids=lambda p: p[0])
def test_a_note_nested_without_end_is_refused(pair, tmp_path):
    note = pair[0] * 100_000 + pair[1] * 100_000
    text = f'{PLAIN}J notes "{note}"\n'
    with pytest.raises(sr.ModelError, match="note in line 2.*formula_depth"):
        sr.loada(text)
    with pytest.raises(sr.ModelError, match=r"line 2 of '.*part\.ant'.*formula_depth"):
        sr.load(importing(tmp_path, text))


def test_a_note_that_would_not_load_again_is_not_exported():
    with pytest.raises(sr.ModelError, match="formula_depth"):
        with_note("[" * 100_000).getAntimony()


@pytest.mark.parametrize("unit", ["*a", "_", "[a](b)", "> ", "~~", '"', "\\", "&", "蛋", "- a\n"])
def test_a_huge_note_is_kept_in_both_directions(unit, tmp_path):
    note = unit * 30_000 + "z"
    text = f"{PLAIN}J notes ```\n{note}\n\n{NOTE}\n```\n"
    exported = with_note(html.escape(note)).getAntimony()
    imported = importing(tmp_path, with_note(html.escape(note)).getSBML())
    for source in (text, exported, imported):
        m = sr.load(source)
        assert m.annotations == {"J": SAID}
        assert note in html.unescape(m.getSBML())


@pytest.mark.parametrize("text", ['a "b"', "C:\\new\\", "a < b & c", "a ``` b", "# a // b /* c"])
def test_quotes_and_signs_survive_a_round_trip(text):
    name = text.replace("```", "`")
    written = with_note(html.escape(f"so {text}"), name).getAntimony()
    m = sr.loada(written)
    assert m.annotations == {"J": SAID}
    assert f'name="{name}"' in html.unescape(m.getSBML())
    assert antimony.loadAntimonyString(written) >= 0


def test_escaped_quotes_are_read_by_every_version():
    m = sr.loada(f'{PLAIN}J notes "a \\"b\\" {NOTE}"\n')
    assert (m.annotations, 'a "b"' in html.unescape(m.getSBML())) == ({"J": SAID}, True)


def test_a_date_that_would_abort_the_library():
    with pytest.raises(sr.ModelError, match=r"Line 2.*created\.year needs a number"):
        sr.loada(f'{PLAIN}J created.year "last"\n')


def test_a_crash_of_the_library_is_an_error_and_the_next_model_loads():
    with pytest.raises(sr.ModelError, match="library crashed"):
        sr.loada(f"{PLAIN}J created.year ```last```\n")
    assert sr.loada(PLAIN).k == 2.5


def test_an_interrupted_translation_leaves_no_answer_behind():
    assert antimony_process._worker.start()

    class Interrupted:
        close = antimony_process._worker.process.stdout.close

        def readline(self):
            raise KeyboardInterrupt

    antimony_process._worker.process.stdout = Interrupted()
    with pytest.raises(KeyboardInterrupt):
        sr.loada("k = 1")
    assert sr.loada("k = 2").k == 2


def test_the_users_own_modules_stay():
    assert antimony.loadAntimonyString("model mine\n x = 7\nend\n") >= 0
    loads = antimony.getNumFiles()
    sr.loada(PLAIN).getAntimony()
    assert (antimony.getNumFiles(), antimony.getMainModuleName()) == (loads, "mine")
    assert 'value="7"' in antimony.getSBMLString("mine")


def _value(k):
    return sr.loada(f"k = {k}").k


def test_threads_get_their_own_answers():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(_value, range(12))) == list(range(12))


@pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only on Linux")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_forked_processes_get_their_own_answers():
    _value(0)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(_value, range(8), 1) == list(range(8))
    assert _value(9) == 9


def test_an_application_without_an_interpreter_to_start(monkeypatch, tmp_path):
    antimony_process._worker.stop()
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert sr.load(importing(tmp_path, PLAIN)).k == 2.5
    assert antimony_process._worker.process is None


@pytest.mark.parametrize("text", [PLAIN, f"model m\n{PLAIN}end\n", f"model m(); {PLAIN[:-1]}; end"])
def test_a_scale_is_written_as_every_version_reads_it(text):
    for written in (sr.convert(text, scale=2), sr.loada(text, 2).getAntimony()):
        assert "model notes" not in written or "model m" in written.replace("*", "")
        assert antimony.loadAntimonyString(written) >= 0
        assert sr.loada(written).scale == 2
        assert sr.loada(sr.convert(written, scale=3)).scale == 3


DECORATED = """J: A => B; A; A = 3
J.kineticLaw.sboTerm = 49
model.sboTerm = 62
model model_source "urn:example:a"
model publication "urn:example:b"
model notes "`regir: scale 2`"
"""


def test_what_only_version_3_writes_is_read_by_all_and_written_for_all():
    m = sr.loada(DECORATED)
    written = m.getAntimony()
    assert (m.scale, sr.loada(written).scale, "urn:example:b" in written) == (2, 2, True)
    assert not re.search(r"(?m)^(model\b|J\.kineticLaw)|model_source|publication", written)


def test_a_conversion_factor_is_exported_or_refused():
    text = sbml(f"{PLAIN}c = 7").replace('<species id="B"', '<species id="B" conversionFactor="c"')
    try:
        m = sr.loada(sr.load(text).getAntimony())
    except sr.ModelError as error:
        assert "conversion factors" in str(error)
        assert antimony.__version__.startswith(("2.", "3.0", "3.1", "3.2"))
    else:
        assert m.simulate(0, 99, 2, ["B"], seed=1)[1, 0] == 21


COMMAS = """
import locale, sys, threading, sbml_regir as sr
text = '''
model part; J: 1.5 A => B; k * A * 0.25 + 2.5e-3; A = 3; k = 2.5; at time > 0.5: k = 1.25e-1
J notes "`regir: delay gamma(mean=0.75, shape=1.5e0)`"
end
model top; p: part(); compartment c = 0.5; q := 0.5 * c; end
'''
def everything():
    m = sr.loada(text, 2.0)
    m.c = 0.125
    again = [sr.load(t) for t in (m.getCurrentSBML(), m.getCurrentAntimony())]
    staged = sr.convert('J: A => B; 0.5 * A; A = 2', wait={'J': 'gamma(shape=2)'}, stages=True)
    runs = [x.simulate(0, 1.5, 4, ['p_B', 'p_k', 'p_J', 'q'], seed=1).tolist() for x in again]
    return m.p_k, m.getCurrentSBML(), m.getAntimony(), staged, runs
if sys.argv[2] == 'embedded':
    sys.frozen = True
locale.setlocale(locale.LC_ALL, sys.argv[1])
users, seen, done = locale.setlocale(locale.LC_ALL), set(), threading.Event()
def watch():
    while not done.wait(0.001):
        seen.add(locale.localeconv()['decimal_point'])
threading.Thread(target=watch, daemon=True).start()
found = everything()
done.set()
assert locale.setlocale(locale.LC_ALL) == users
assert seen == {','} or sys.argv[2] == 'embedded'
locale.setlocale(locale.LC_ALL, 'C')
assert found == everything()
print(found[0])
"""


@pytest.fixture(scope="module")
def german(tmp_path_factory):
    """The name of a locale with a decimal comma, and the environment that finds it."""
    before = locale.setlocale(locale.LC_NUMERIC)
    for name in ("de_DE.UTF-8", "de-DE"):
        try:
            locale.setlocale(locale.LC_NUMERIC, name)
        except locale.Error:
            continue
        locale.setlocale(locale.LC_NUMERIC, before)
        return name, {}
    folder = tmp_path_factory.mktemp("locales")
    try:
        command = ["localedef", "-i", "de_DE", "-f", "UTF-8", folder / "de_DE.UTF-8"]
        subprocess.run(command, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("no German locale is installed, and localedef cannot build one")
    return "de_DE.UTF-8", {"LOCPATH": str(folder)}


@pytest.mark.parametrize("host", ["interpreter", "embedded"])
def test_a_decimal_comma_changes_no_number(german, host):
    name, environment = german
    command = [sys.executable, "-c", COMMAS, name, host]
    done = subprocess.run(
        command, env=os.environ | environment | {"LC_ALL": name}, capture_output=True, text=True
    )
    assert done.stdout == "2.5\n", done.stderr


@pytest.mark.parametrize("unit", ["\n", "`"], ids=["lines", "backticks"])
def test_a_long_run_of_one_character_does_not_stall(unit):
    m = with_note(f"a{unit * 200_000}z")
    assert sr.loada(m.getAntimony()).annotations == {"J": SAID}
