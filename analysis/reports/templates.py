"""The HTML templates in this folder. Jinja2 escapes all text that goes into them."""

from jinja2 import Environment, PackageLoader, StrictUndefined, Template


def template(name: str) -> Template:
    """Load the template with this file name. Rendering it fails if a value is missing."""
    environment = Environment(
        loader=PackageLoader("analysis.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(name)
