"""Made-up space weather in CelesTrak's two layouts. A row is a date, F10.7, its 81-day mean, and Ap or None."""

from datetime import date, timedelta

HEADER = (
    "DATE,BSRN,ND,KP1,KP2,KP3,KP4,KP5,KP6,KP7,KP8,KP_SUM,AP1,AP2,AP3,AP4,AP5,AP6,AP7,AP8,AP_AVG,CP,C9,ISN,"
    "F10.7_OBS,F10.7_ADJ,F10.7_DATA_TYPE,F10.7_OBS_CENTER81,F10.7_OBS_LAST81,F10.7_ADJ_CENTER81,F10.7_ADJ_LAST81"
)


def days_from(first, indices):
    return [(first + timedelta(k), *each) for k, each in enumerate(indices)]


def bartels(day):
    """CelesTrak has 2021-01-01 as day 10 of rotation 2556."""
    rotations, days = divmod((day - date(2021, 1, 1)).days + 9, 27)
    return 2556 + rotations, days + 1


def as_csv(rows, spell=date.isoformat):
    lines = [HEADER]
    for day, f107, mean, ap in rows:
        magnetic = [""] * 20 if ap is None else [*[20] * 8, 160, *[7] * 8, ap, 0.4, 2]
        solar = [90, f"{f107:.1f}", 61.1, "PRM" if ap is None else "OBS", f"{mean:.1f}", 62.2, 63.3, 64.4]
        lines.append(",".join(map(str, [spell(day), *bartels(day), *magnetic, *solar])))
    return "\n".join(lines) + "\n"


def as_text(rows):
    lines = ["DATATYPE CssiSpaceWeather", "# yy mm dd BSRN ND", "BEGIN OBSERVED"]
    for day, f107, mean, ap in rows:
        magnetic = " " * 70 if ap is None else f"{' 20' * 8} 160{'   7' * 8}{ap:4} 0.4 2"
        solar = f"  90  61.1{'  ' if ap is None else ' 0'}  63.3  64.4{f107:6.1f}{mean:6.1f}  62.2"
        lines.append(f"{day:%Y %m %d}" + "{:5}{:3}".format(*bartels(day)) + magnetic + solar)
    return "\n".join([*lines, "END OBSERVED", ""])
