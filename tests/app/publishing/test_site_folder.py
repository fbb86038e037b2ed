"""Publishing overwrites nothing but an earlier site, and that only once the new one is whole."""

import json

import pytest
from lagp_app.publishing.folder import FILES, FORMAT, MARKER, PAGE, drafting

import lagp_engine as lg


def write_site(folder, content, interrupt=False):
    with drafting(str(folder)) as draft:
        draft.write(PAGE, draft.add(content).encode())
        if interrupt:
            raise KeyboardInterrupt


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def test_a_new_edition_replaces_our_files_and_keeps_others(tmp_path):
    write_site(site := tmp_path / "site", b"old")
    others = {"CNAME": b"gp.example", f"{FILES}/notes.bin": b"mine"}
    for name, content in others.items():
        (site / name).write_bytes(content)
    write_site(site, b"new")
    write_site(fresh := tmp_path / "fresh", b"new")
    assert contents(site) == contents(fresh) | others
    assert set(tmp_path.iterdir()) == {site, fresh}


def test_an_interruption_leaves_the_earlier_site_and_no_draft(tmp_path):
    write_site(site := tmp_path / "site", b"old")
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        write_site(site, b"new", interrupt=True)
    assert (contents(tmp_path), list(tmp_path.iterdir())) == (before, [site])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (PAGE, "<p>Somebody's page"),
        (MARKER, "[1]"),
        (MARKER, json.dumps({"made_by": "lagp publish", "format": FORMAT + 1})),
    ],
)
def test_any_other_folder_or_file_is_refused(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    for target in (tmp_path, tmp_path / name, tmp_path / "no" / "such"):
        with pytest.raises(lg.InputError):
            write_site(target, b"new")
    assert contents(tmp_path) == {name: text.encode()}
