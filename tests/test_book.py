"""The write-ups of derivations/ are current and compile. derivations/build.py renews them."""

import pytest

from derivations import build


@pytest.mark.parametrize("source", build.sources(), ids=lambda source: source.path.stem)
def test_a_write_up_is_not_stale(source):
    assert not source.is_stale()


def test_the_index_is_not_stale_and_lists_everything():
    assert (build.FOLDER / "README.md").read_text("utf-8") == build.index()
    made = {path for topic in build.TOPICS for path in build.FOLDER.glob(f"{topic}/*.tex")}
    assert made == {source.write_up for source in build.sources()}


@pytest.mark.parametrize("topic", build.TOPICS)
def test_a_chapter_compiles_and_stays_on_the_page(topic, pdflatex):
    pages = [source.write_up.read_text("utf-8") for source in build.sources(topic)]
    parts = [page.removesuffix("\\end{document}\n").split("\\begin{document}") for page in pages]
    preamble = dict.fromkeys(line for head, _ in parts for line in head.splitlines())
    body = "\\clearpage".join(body for _, body in parts)
    assert pdflatex("\n".join([*preamble, "\\begin{document}", body, "\\end{document}"])) == []
