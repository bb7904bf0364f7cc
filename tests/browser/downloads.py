"""Download a file from a page, and read a picture back."""

from pathlib import Path
from xml.etree import ElementTree

from PIL import Image


def download(page, button, timeout=120_000):
    """Press a button, and keep its file in the scratch folder under the name that it suggests."""
    with page.expect_download(timeout=timeout) as started:
        button.click()
    path = Path(started.value.suggested_filename)
    started.value.save_as(path)
    return path


def svg_texts(path):
    return {element.text for element in ElementTree.parse(path).iterfind(".//{*}text")}


def assert_picture(path):
    image = Image.open(path)
    assert image.format == "PNG" and image.width > 900 and image.convert("L").getextrema()[0] < 100
