import os
import shutil

import polib
import pytest
from django.conf import settings
from django.core.management import call_command

CATALOGUE = "locale/es/LC_MESSAGES/django.po"
ROOT = settings.LOCALE_PATHS[0].parent


def translations(catalogue):
    return {(entry.msgctxt, entry.msgid): entry.msgstr or entry.msgstr_plural for entry in catalogue}


def test_the_compiled_catalogue_is_current():
    source = ROOT / CATALOGUE
    assert translations(polib.mofile(source.with_suffix(".mo"))) == translations(polib.pofile(source))


def test_every_string_has_its_spanish_and_none_is_left_over(tmp_path, monkeypatch, settings):
    if not shutil.which("xgettext"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("gettext is missing: sudo apt-get install gettext")
    for folder in ROOT.iterdir():
        if folder.name in ("locale", "templates") or (folder / "__init__.py").exists():
            shutil.copytree(folder, tmp_path / folder.name, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.chdir(tmp_path)
    settings.LOCALE_PATHS = [tmp_path / "locale"]
    call_command("makemessages", locale=["es"], ignore_patterns=["tests", "benchmarks"], verbosity=0)
    found = polib.pofile(tmp_path / CATALOGUE)
    assert [entry.msgid for entry in found if not entry.translated()] == []
