"""`python -m hdl_tb.generate` rewrites the generated files. With `--check` it names the stale ones."""

import sys

from hdl_tb.generate.files import generated_files

stale = {
    path: text for path, text in generated_files().items() if not path.exists() or path.read_text() != text
}
if sys.argv[1:] == ["--check"]:
    sys.exit(f"Run `make generate`; these are stale: {', '.join(map(str, stale))}" if stale else 0)
for path, text in stale.items():
    path.write_text(text)
