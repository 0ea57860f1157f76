"""Quality flags, and Argo's adjusted values."""

import re
from collections.abc import Collection, Hashable, Mapping

import numpy as np
import pandas as pd
import xarray as xr

from hurricane_tpt.ocean.files.recognise import measured_source

Variables = Mapping[str, xr.Variable]  # by their names in lower case

_MEASURED = r"(pres|dep|temp|psal|sal).*|z"
_FLAG = r"(qc|qf|quality(_control|_flags?)?|(qc_)?flags?(_w)?)"
_BAD_CODES = ("3", "4")  # suspect and bad, on the scales of Argo, WOCE, IODE and QARTOD
_BAD_MEANING = r"bad|fail|suspect|question|doubt|reject"
_ADJUSTED_MODES = ("A", "D")


def with_corrections(dataset: xr.Dataset, fields: Collection[Hashable]) -> tuple[xr.Dataset, int]:
    """Drop flagged values and take Argo's adjusted ones; also count the values dropped.

    This applies to `fields`, and to whatever else is named as a depth, pressure, temperature or
    salinity. One of `fields` that is derived, such as a potential temperature, is bad wherever the
    measurement beside it is.
    """
    variables = {str(name).lower(): variable for name, variable in dataset.variables.items()}
    sources = {
        field: str(found.name).lower()
        for field in fields
        if field in dataset and (found := measured_source(dataset, dataset[field])) is not None
    }
    corrected, flagged = {}, 0
    for original, variable in dataset.variables.items():
        name = str(original).lower()
        is_vertical = variable.attrs.get("standard_name") in ("depth", "sea_water_pressure")
        is_measured = original in fields or is_vertical or re.fullmatch(_MEASURED, name)
        has_adjusted = f"{name}_adjusted" in variables
        source = sources.get(original)
        if not (is_measured and (has_adjusted or source or _flags(name, variables))):
            continue
        values, is_bad = variable, _is_bad(name, variables)
        if has_adjusted:
            adjusted = _is_adjusted(name, variables)
            values = values.where(~adjusted, variables[f"{name}_adjusted"])
            is_bad = (adjusted & _is_bad(f"{name}_adjusted", variables)) | (~adjusted & is_bad)
        if name.removesuffix("_adjusted") not in variables.keys() - {name}:  # or it counts twice
            flagged += int((is_bad & values.notnull()).sum())
        if source:  # whose bad values are counted under its own name
            is_bad = is_bad | _is_bad(source, variables)
        kept = values.where(~is_bad).transpose(*variable.dims)
        corrected[original] = (variable.dims, kept.values, variable.attrs)
    return dataset.assign(corrected), flagged


def _flags(name: str, variables: Variables) -> list[tuple[xr.Variable, Collection[str]]]:
    """Return a variable's quality flags, each with the codes that mark a value as bad.

    Its ``ancillary_variables`` may also be errors or counts, so one of those is a flag only if
    its name or its ``flag_meanings`` say so.
    """
    variable, stem = variables[name], re.escape(name)
    ancillary = re.findall(r"[^\s,]+", str(variable.attrs.get("ancillary_variables", "")).lower())
    found = []
    for other, flags in variables.items():
        is_own = other in ancillary or re.fullmatch(f"{stem}_?{_FLAG}|{_FLAG}_{stem}", other)
        if is_own and set(flags.dims) <= set(variable.dims) and "flag_masks" not in flags.attrs:
            is_named = re.search(f"(^|_|{stem}){_FLAG}(_|$)", other)
            if codes := _stated_bad_codes(flags) or (_BAD_CODES if is_named else ()):
                found.append((flags, codes))
    return found


def _stated_bad_codes(flags: xr.Variable) -> Collection[str]:
    """Return the codes that a flag's own ``flag_meanings`` call bad."""
    meanings = re.findall(r"[^\s,]+", str(flags.attrs.get("flag_meanings", "")).lower())
    listed = " ".join(map(_as_text, np.ravel(flags.attrs.get("flag_values", ()))))
    codes = re.findall(r"[^\s,]+", listed)
    if len(codes) != len(meanings):
        return ()
    if meanings[:1] == ["accepted"]:  # the World Ocean Database names each fault instead
        return codes[1:]
    return [code for code, x in zip(codes, meanings, strict=True) if re.search(_BAD_MEANING, x)]


def _is_bad(name: str, variables: Variables) -> xr.Variable:
    is_bad = xr.Variable((), False)
    for flags, codes in _flags(name, variables):
        is_bad = is_bad | _among(flags, codes)
    return is_bad


def _is_adjusted(name: str, variables: Variables) -> xr.Variable:
    """Tell where a parameter's data mode calls for its adjusted values.

    Core files have one mode a cast, and synthetic ones a mode for each parameter. With no mode,
    a cast is adjusted if it has any such value.
    """
    adjusted = variables[f"{name}_adjusted"]
    modes, parameters = variables.get("parameter_data_mode"), variables.get("station_parameters")
    if modes is not None and parameters is not None and modes.dims == parameters.dims:
        is_this = _among(parameters, (name.upper(),)) & _among(modes, _ADJUSTED_MODES)
        return is_this.any([d for d in modes.dims if d not in adjusted.dims])
    for mode in (variables.get(f"{name}_data_mode"), variables.get("data_mode")):
        if mode is not None:
            return _among(mode, _ADJUSTED_MODES)
    return adjusted.notnull().any(adjusted.dims[-1:])


def _among(codes: xr.Variable, wanted: Collection[str]) -> xr.Variable:
    number, distinct = pd.factorize(codes.values.ravel(), use_na_sentinel=False)
    matches = np.array([_as_text(code) in wanted for code in distinct], dtype=bool)
    return xr.Variable(codes.dims, matches[number].reshape(codes.shape))


def _as_text(code: object) -> str:
    """Write a code that may be bytes, padded text or a number."""
    text = code.decode(errors="replace") if isinstance(code, bytes) else str(code)
    return text.strip().removesuffix(".0")
