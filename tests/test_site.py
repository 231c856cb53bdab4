"""``bridgelab export``."""

from bridgelab.__main__ import main
from bridgelab.datasets import bundled


def test_export_links_pages_and_slides(tmp_path):
    assert main(["export", str(tmp_path), "--stills"]) == 0
    for path in bundled("notebooks").glob("*.ipynb"):
        assert "<section" in (tmp_path / f"{path.stem}.slides.html").read_text(encoding="utf-8")
    assert 'href="01_tour.html"' in (tmp_path / "index.html").read_text(encoding="utf-8")
