"""An uploaded logo is drawn again as a small PNG, so nothing of the file but its pixels is kept."""

import io

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from PIL import Image, ImageFile, ImageOps

FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP")
MOST_BYTES = 5 * 1024 * 1024
MOST_PIXELS = 25_000_000
STORED_SIZE = (600, 240)


def _pixels(content: bytes) -> Image.Image:
    # Importing WeasyPrint turns this on for the whole process, and half a logo would pass for a whole one.
    ImageFile.LOAD_TRUNCATED_IMAGES = False
    with Image.open(io.BytesIO(content), formats=FORMATS) as opened:
        if opened.width * opened.height > MOST_PIXELS:
            raise Image.DecompressionBombError
        image = ImageOps.exif_transpose(opened)
    if image.mode.startswith("I"):
        # Pillow clips 16-bit greys to white unless they are scaled first.
        image = image.point(lambda grey: grey / 257)
    return image.convert("RGBA")


def logo_as_png(content: bytes) -> bytes:
    too_large = ValidationError({"logo": _("The logo is too large. Use a picture under 5 MB and 25 megapixels.")})
    if len(content) > MOST_BYTES:
        raise too_large
    try:
        image = _pixels(content)
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError):
        message = _("That file is damaged or is not a picture. Use a PNG, JPEG, WebP, GIF or BMP file.")
        raise ValidationError({"logo": message}) from None
    image.thumbnail(STORED_SIZE)
    image.info.clear()
    png = io.BytesIO()
    image.save(png, "PNG", optimize=True)
    return png.getvalue()
