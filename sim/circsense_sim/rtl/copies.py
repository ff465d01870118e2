"""Copying sources into a work folder, with the headers and data files that they name."""

import codecs
import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

_TOKEN = re.compile(r'//[^\n]*|/\*.*?\*/|(`include\s*)?"((?:[^"\\\n]|\\.)*)"', re.DOTALL)
_VHDL_TOKEN = re.compile(r"""--[^\n]*|'.'|(?!)()|"([^"\n]*)\"""")
_PLAIN_NAME = re.compile(r"(\./)?(\w[\w.-]*/)*\w[\w.-]*", re.ASCII)
_HEADERS = (".v", ".vh", ".sv", ".svh", ".h", ".inc")
# If the source computes the name for a $readmem, every such file beside the source is copied.
_DATA = (".mem", ".hex", ".mif", ".dat", ".data", ".rom", ".bin", ".txt")
_MAX_DATA_BYTES = 1 << 24


class Copies:
    """Copies files into `folder`. `origins` has the user's path for each name there.

    A file is looked for beside the one that names it, then in `includes`, beside the other sources
    and in the current folder. Its copy keeps the name where that is plain and free.
    """

    def __init__(self, folder: Path, sources: Sequence[Path], includes: Sequence[Path]) -> None:
        self.origins: dict[str, Path] = {}
        self._folder = folder
        self._places = [*includes, *(source.parent for source in sources), Path()]

    def add_source(self, source: Path, suffix: str) -> str:
        name = self._new_name(suffix)
        self._copy_text(source, name, _VHDL_TOKEN if suffix == ".vhd" else _TOKEN)
        return name

    def follow(self, text: str, beside: Path | None = None, token: re.Pattern[str] = _TOKEN) -> str:
        """Copy the files that the strings in `text` name, and return it with the copies' names."""

        def renamed(found: re.Match[str]) -> str:
            places = [beside, *self._places] if beside else self._places
            # os.path takes any text, where Path raises on a string that is too long for a name.
            paths = [place / found[2] for place in places] if found[2] else []
            path = next(filter(os.path.isfile, paths), None)
            if path is None:
                return found[0]
            return f'{found[1] or ""}"{self._add(path, found[2], header=bool(found[1]))}"'

        return token.sub(renamed, text)

    def _add(self, path: Path, written: str, *, header: bool) -> str:
        name = written.removeprefix("./")
        if name in self.origins and self.origins[name].samefile(path):
            return written
        if not _PLAIN_NAME.fullmatch(written) or (self._folder / name).exists():
            known = [copy for copy, origin in self.origins.items() if origin.samefile(path)]
            if known:
                return known[0]
            written = name = self._new_name(".dat")
        (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
        if header or path.suffix in _HEADERS:
            self._copy_text(path, name, _TOKEN)
        else:
            self.origins[name] = path
            shutil.copyfile(path, self._folder / name)
        return written

    def _new_name(self, suffix: str) -> str:
        return f"circsense_{len(self.origins)}{suffix}"

    def _copy_text(self, source: Path, name: str, token: re.Pattern[str]) -> None:
        self.origins[name] = source
        copy = self._folder / name
        copy.touch()  # it may include itself
        wide = source.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = source.read_text(
            *(("utf-16", "replace") if wide else ("utf-8-sig", "surrogateescape"))
        )
        followed = self.follow(text, source.parent, token)
        copy.write_text(followed + "\n", encoding="utf-8", errors="surrogateescape")
        if re.search(r"\$readmem[bh]\s*\(\s*[^\s\"]", text):
            self._add_data_beside(source)

    def _add_data_beside(self, source: Path) -> None:
        for path in sorted(source.parent.iterdir()):
            wanted = path.suffix in _DATA and path.is_file() and path.name not in self.origins
            if wanted and path.stat().st_size <= _MAX_DATA_BYTES:
                self._add(path, path.name, header=False)
