"""The files that a model names: beside it, or inside its archive."""

import zipfile
from pathlib import Path

import pytest
from support import sbml

import sbml_regir as sr

COMP = "http://www.sbml.org/sbml/level3/version1/comp/version1"
MANIFEST = (
    '<omexManifest><content location="{}" master="true" '
    'format="http://identifiers.org/combine.specifications/{}"/></omexManifest>'
)


def part(k):
    body = f"compartment c = 1; species A in c, B in c; J: A => B; k * A; A = 3; k = {k}"
    return f'model part\n{body}\nJ notes "é `regir: wait fixed`"\nend\n'


def naming(source):
    return f"""<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" xmlns:comp="{COMP}"
    level="3" version="2" comp:required="true"><model id="top"><comp:listOfSubmodels>
    <comp:submodel comp:id="s" comp:modelRef="outer"/></comp:listOfSubmodels></model>
    <comp:listOfExternalModelDefinitions><comp:externalModelDefinition comp:id="outer"
    comp:source="{source}"/></comp:listOfExternalModelDefinitions></sbml>"""


def importing(source):
    return f'import "{source}"\nmodel whole\ns: part()\nend\n'


def archive(location, files, manifest="manifest.xml"):
    kind = "antimony" if location.endswith(".ant") else "sbml"
    with zipfile.ZipFile("m.omex", "w") as packed:
        for name, text in {manifest: MANIFEST.format(location, kind), **files}.items():
            packed.writestr(name, text)
    return "m.omex"


def found(source):
    """The submodel's k, once its statement is seen to have come along."""
    m = sr.load(source)
    ((reaction, said),) = m.annotations.items()
    assert said == "wait fixed"
    return m[reaction[:-1] + "k"]


@pytest.fixture(autouse=True)
def _among_strangers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sub.xml").write_text(sbml(part(99)), "utf-8")
    Path("sub.ant").write_text(part(99), "utf-8")


@pytest.mark.parametrize(
    ("location", "top", "source", "sub"),
    [
        ("./top.xml", "top.xml", "sub.xml", "sub.xml"),
        ("a%20b/top.xml", "a b/top.xml", "../c/s%C3%BC%20b.xml", "c/sü b.xml"),
        ("/a/top.xml", "./a/top.xml", "file:./b/sub.xml", "a\\b\\sub.xml"),
        ("top%201.xml", "top%201.xml", "sub%201.xml", "sub%201.xml"),
    ],
)
def test_an_external_model_comes_from_inside(location, top, source, sub):
    path = archive(location, {top: naming(source), sub: sbml(part(2))})
    assert found(path) == found(Path(path).read_bytes()) == 2


def test_each_file_names_others_from_its_own_folder():
    files = {"top.xml": naming("a/mid.xml"), "a/mid.xml": naming("sub.xml")}
    files |= {"a/sub.xml": sbml(part(2)), "sub.xml": sbml(part(3))}
    assert found(archive("top.xml", files)) == 2
    zipped_folder = {f"study/{name}": text for name, text in files.items()}
    assert found(archive("top.xml", zipped_folder, "study/manifest.xml")) == 2


@pytest.mark.parametrize("sub", ["sub.ant", "sub.xml"])
def test_an_import_comes_from_inside(sub):
    files = {"a/top.ant": importing("b/mid.ant"), "a/b/mid.ant": f'import "../../{sub}"'}
    files[sub] = part(2) if sub.endswith("ant") else sbml(part(2))
    assert found(archive("a/top.ant", files)) == 2


@pytest.mark.parametrize(("top", "text"), [("top.xml", naming), ("top.ant", importing)])
def test_never_a_stranger_beside_the_archive(top, text):
    sub = top.replace("top", "sub")
    with pytest.raises(sr.ModelError, match=f"holds no '{sub}'"):
        sr.load(archive(top, {top: text(sub)}))
    for source in (f"../{sub}", f"a/../../{sub}", f"..\\{sub}", Path(sub).resolve().as_posix()):
        with pytest.raises(sr.ModelError, match="leads out of the archive"):
            sr.load(archive(top, {top: text(source)}))


def test_encoded_dots_do_not_leave_the_archive():
    for location, source in (("top.xml", "%2E%2E%2Fsub.xml"), ("../sub.xml", "sub.xml")):
        with pytest.raises(sr.ModelError, match="leads out of the archive"):
            sr.load(archive(location, {"top.xml": naming(source)}))


@pytest.mark.parametrize(("top", "text"), [("top.xml", naming), ("top.ant", importing)])
@pytest.mark.parametrize("output", ["out.xml", "out.ant"])
def test_a_converted_archive_needs_no_other_file(top, text, output):
    path = archive(top, {top: text("sub.xml"), "sub.xml": sbml(part(2))})
    if top.endswith("xml") or output.endswith("ant"):
        with pytest.warns(sr.ModelWarning, match="one flat model"):
            sr.convert(path, output)
    else:
        sr.convert(path, output)
    assert found(output) == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_import_beside_the_model_in_any_folder_and_encoding(encoding):
    folder = Path("Müller 实验")
    (folder / "größe").mkdir(parents=True)
    (folder / "top.ant").write_text(importing("größe\\\\mid.ant"), "utf-8")
    (folder / "größe" / "mid.ant").write_text('# import "gone.ant"\nimport "sub.ant"')
    (folder / "größe" / "sub.ant").write_text(part(2), encoding, newline="\r\n")
    assert found(folder / "top.ant") == 2


def test_the_library_is_handed_only_ascii_names(monkeypatch):
    """On Windows it can open no others."""
    from sbml_regir.sbml import antimony_text

    def watched(text, name, forms, *, is_sbml, files):
        handed.extend([text, *files])
        return translate(text, name, forms, is_sbml=is_sbml, files=files)

    handed, translate = [], antimony_text.translate
    monkeypatch.setattr(antimony_text, "translate", watched)
    Path("größe.ant").write_text(part(2), "utf-8")
    assert found(importing("größe.ant")) == 2
    assert [text.isascii() for text in handed] == [True, True]


def test_files_on_disk():
    Path("a").mkdir()
    Path("a/top.xml").write_text(naming("my%20sub.xml"))
    Path("a/my sub.xml").write_text(sbml(part(2)), "utf-8")
    Path("a/top.ant").write_text('import "top.xml"\nmodel whole\nt: top()\nend\n')
    Path("a/far.ant").write_text(importing("sub.ant"))
    assert (found("a/top.xml"), sr.load("a/top.ant")["t_s_k"]) == (2, 2)
    assert found("a/far.ant") == 99  # as in Antimony, the working folder is searched too


@pytest.mark.parametrize(
    ("source", "message"),
    [("top.ant", "circle"), ("sup.ant", r"Line 1.*Did you mean 'sub\.ant'"), (".", "folder")],
)
def test_an_import_that_fails_gets_its_cause(source, message):
    Path("top.ant").write_text(importing(source))
    with pytest.raises(sr.ModelError, match=message):
        sr.load("top.ant")


def test_a_folder_is_named_as_windows_reports_it(monkeypatch, tmp_path):
    def denied(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", denied)
    for read in (sr.load, sr.load_results, sr.fit_wait, sr.read_contacts):
        with pytest.raises(sr.ModelError, match="is a folder"):
            read(tmp_path)
    with pytest.raises(sr.ModelError, match="Permission denied"):
        sr.load("sub.ant")
