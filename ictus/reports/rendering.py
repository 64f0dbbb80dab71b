"""What all pages share."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined

from ictus.reports import summaries
from ictus_trainer.base.phrases import count, span


def render_part(template: str, /, **context: object) -> str:
    environment = Environment(
        loader=PackageLoader("ictus", "reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"data_uri": _data_uri, "counted": count, "span": span}
    return environment.get_template(template).render(context, summaries=summaries)


def render_page(template: str, /, **context: object) -> bytes:
    return render_part(template, **context).encode(errors="replace")  # a name need not be Unicode


def _data_uri(png: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(png).decode()
