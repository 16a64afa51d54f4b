import json
import tomllib
from base64 import b64decode
from html.parser import HTMLParser

import pytest

import fe_cases
from fe_cases.core.table import Table
from fe_cases.figures.page import Page
from fe_cases.figures.report import report

NAME = '=../<script>alert("$x_$")</script><img src=x onerror=f()>'


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], {}
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        if self.tags and data.strip():
            self.texts.setdefault(self.tags[-1][0], []).append(data)


@pytest.mark.parametrize("command", ["converge", "sweep"])
def test_a_name_stays_text_and_the_file_needs_no_other(toy, tmp_path, command):
    problem = toy(name=NAME)
    study = fe_cases.converge(problem) if command == "converge" else fe_cases.sweep(problem, {"fate": ["solve", NAME]})
    study.save(tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    page = Parsed((tmp_path / "out/report.html").read_text("utf-8"))
    assert NAME in page.texts["td"]
    assert tomllib.loads(page.texts["pre"][0]) == problem.to_dict()
    assert f"fe-cases {fe_cases.__version__}" in page.texts["footer"][0]
    assert not {tag for tag, _ in page.tags + Parsed(study._repr_html_()).tags} & {"script", "link", "iframe"}
    assert all(keys["href"].startswith("#") for _, keys in page.tags if "href" in keys)
    pictures = {
        b64decode(keys["src"].removeprefix("data:image/png;base64,")) for tag, keys in page.tags if tag == "img"
    }
    assert pictures == {file.read_bytes() for file in (tmp_path / "out").glob("*.png")}
    assert len(pictures) == 2
    assert not any(
        f"{start}=../" in file.read_text() for file in (tmp_path / "out").glob("*.csv") for start in ('"', ",")
    )


def test_every_part_of_a_page_is_escaped_and_a_fault_stands_out():
    table = Table.from_rows((NAME, "empty", "verdict"), [(NAME, None, "MISS"), (1.5, None, "agrees")])
    keys = {NAME: [[{"\U0001f600": "\x7f\n"}]], "list": [{"a": 1e-9}]}
    record = {"input": {"table": keys}, "versions": {NAME: NAME}}
    whole = Page("verify", NAME, NAME, False, record, {NAME: table}, {"x" + NAME: table}, (NAME,), (NAME,))
    page = Parsed(report(whole, {"picture": (NAME, b"")}))
    assert [tag for tag, _ in page.tags if tag in ("script", "img")] == ["img"]
    assert page.texts["li"] == [NAME, NAME]
    assert page.texts["th"][:2] == [NAME, "verdict"]
    assert [keys.get("class") for tag, keys in page.tags if tag == "tr"][:3] == [None, "fault", None]
    assert tomllib.loads(page.texts["pre"][0]) == record["input"]


def test_a_comparison_loads_back(tmp_path):
    found = fe_cases.compare(fe_cases.Generator(electrode=1), 1e-2)
    (tmp_path / "result.json").write_text(json.dumps(found.to_dict()))
    assert fe_cases.load_result(tmp_path).to_dict() == found.to_dict()


@pytest.mark.parametrize(
    "text", ["{}", '{"papers": 3}', '{"input": {"case": "generator", "electrode": 1}, "levels": [1]}']
)
def test_other_json_is_refused(tmp_path, text):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(fe_cases.InputError, match="not the result"):
        fe_cases.load_result(tmp_path)
