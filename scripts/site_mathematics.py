"""A hook of MkDocs that renders mathematics as MathML, so that the site needs no script for it."""

import html
import logging
import re

from latex2mathml.converter import convert

log = logging.getLogger("mkdocs.mathematics")

# As the extension arithmatex marks formulas.
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content: str, page, **_) -> str:
    def render(found: re.Match[str]) -> str:
        tag, latex = found[1], html.unescape(found[2])
        latex = latex.replace("{aligned}", "{align*}")  # The name that latex2mathml knows.
        mathml = convert(latex, display="block" if tag == "div" else "inline")
        if unknown := re.findall(r"\\[a-zA-Z]+|&(?=<)", mathml):
            log.warning("%s: cannot render %s", page.file.src_uri, ", ".join(unknown))
        return f'<{tag} class="formula">{mathml}</{tag}>'

    return _FORMULA.sub(render, content)
