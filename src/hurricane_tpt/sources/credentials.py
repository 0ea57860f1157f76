"""The user's key to the Copernicus Climate Data Store."""

import os
from pathlib import Path

from hurricane_tpt import text
from hurricane_tpt.errors import InputError

PUBLIC_CDS = "https://cds.climate.copernicus.eu/api"
HOW_TO_GET_A_KEY = (
    "Copy the token at https://cds.climate.copernicus.eu/profile into ~/.cdsapirc as the line "
    "'key: <token>', or set CDSAPI_KEY"
)
# The official clients' variables for the key, the address and the file, and the default file.
_PLACES = [
    ("CDSAPI_KEY", "CDSAPI_URL", "CDSAPI_RC", "~/.cdsapirc"),
    (
        "ECMWF_DATASTORES_KEY",
        "ECMWF_DATASTORES_URL",
        "ECMWF_DATASTORES_RC_FILE",
        "~/.ecmwfdatastoresrc",
    ),
]


def cds_credentials(url: str | None) -> tuple[str, str]:
    """Return the address and the key, from where either official client would look."""
    for key_variable, url_variable, file_variable, default_file in _PLACES:
        path = Path(os.environ.get(file_variable, default_file)).expanduser()
        lines = text.decode(text.read_bytes(path, 1), path).split("\n") if path.is_file() else []
        stored = {k.strip(): v.strip(" \t'\"") for k, _, v in (x.partition(":") for x in lines)}
        key = os.environ.get(key_variable, "").strip() or stored.get("key")
        if not key:
            continue
        where = key_variable if os.environ.get(key_variable) else path
        if ":" in key:
            raise InputError(
                f"the CDS key in {where} has the old form UID:key, which the CDS retired in 2024. "
                f"{HOW_TO_GET_A_KEY}"
            )
        if not (key.isascii() and key.isprintable()) or " " in key:
            raise InputError(f"the CDS key in {where} has stray characters. {HOW_TO_GET_A_KEY}")
        address = url or os.environ.get(url_variable) or stored.get("url") or PUBLIC_CDS
        return address.rstrip("/").removesuffix("/v2"), key
    raise InputError(
        f"no CDS key was found, and some months must come from the CDS. {HOW_TO_GET_A_KEY}. "
        "Without an account, keep tracks.seasons within 1979 to 2018 and leave "
        "ocean.oras5.last_opendap_year at 2018, as examples/no_account.yaml does"
    )
