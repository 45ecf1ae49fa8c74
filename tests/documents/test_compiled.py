import sys

import pytest
from jinja2 import DictLoader, Environment

from kwartier.documents.compiled import Compiled


@pytest.fixture(autouse=True)
def writing_bytecode(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)


def rendered(folder, source="{{ name }}", **options):
    jinja = Environment(loader=DictLoader({"page": source}), bytecode_cache=Compiled(folder), **options)
    return jinja.get_template("page").render(name="<b>")


def test_a_template_is_compiled_once(tmp_path, monkeypatch):
    rendered(tmp_path / "new")
    monkeypatch.delattr(Environment, "compile")
    assert rendered(tmp_path / "new") == "<b>"


def test_another_text_or_another_option_is_compiled_anew(tmp_path):
    assert rendered(tmp_path, autoescape=lambda name: False) == "<b>"
    assert rendered(tmp_path, autoescape=lambda name: True) == "&lt;b&gt;"
    assert rendered(tmp_path, "{{ name }}\n") == "<b>"
    assert rendered(tmp_path, "{{ name }}\n", keep_trailing_newline=True) == "<b>\n"


def test_a_folder_that_cannot_be_written_does_no_harm(tmp_path):
    assert rendered(tmp_path / "no" / "such") == "<b>"
    assert list(tmp_path.iterdir()) == []
