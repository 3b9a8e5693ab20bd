"""The pages of the manual lead to each other."""
import re
import unittest

from harness import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("**/*.md")]


def anchors(text: str) -> set[str]:
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(unittest.TestCase):
    def test_every_link_leads_somewhere(self) -> None:
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
                with self.subTest(page=page.name, link=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target.read_text()))

    def test_the_readme_lists_every_page(self) -> None:
        for page in PAGES[1:]:
            self.assertTrue(f"({page.relative_to(ROOT)})" in PAGES[0].read_text(), page)


if __name__ == "__main__":
    unittest.main()
