"""Opens a page in headless Chromium, and reports on it from inside."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
_FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
_FLAGS += " --disable-component-update --disable-sync --dump-dom"
# A frame can be narrower than the smallest window.
_PROBE = """<body onload="document.body.textContent = JSON.stringify(
[...document.querySelectorAll('iframe')].map(frame => {
  const page = frame.contentDocument;
  return {
    title: page.querySelector('h1').textContent,
    spill: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    pictures: [...page.images].map(image => image.naturalWidth > 0 && image.width > 250),
  };
}))">"""


def seen(page, widths):
    """For each width: the title, how far the page spills sideways, and whether each picture shows."""
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    source, probe = html.escape(page.read_text()), page.with_name("probe.html")
    frames = "".join(f'<iframe width="{width}" srcdoc="{source}"></iframe>' for width in widths)
    probe.write_text(f'<meta charset="utf-8">{_PROBE}{frames}')
    flags = [
        *_FLAGS.split(),
        f"--user-data-dir={page.parent / 'profile'}",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    done = subprocess.run(
        [CHROMIUM, *flags, probe.as_uri()], capture_output=True, text=True, check=True, timeout=120
    )
    return json.loads(html.unescape(re.search(r'">(\[.*\])</body>', done.stdout)[1]))
