"""`plan` for transfers between circular orbits."""

from typing import Annotated

import typer

from simulator import planning
from simulator.cli.plan import flags
from simulator.cli.plan.flags import (
    TABLE,
    Altitude,
    Format,
    From,
    FromInclination,
    Isp,
    Mass,
    Plot,
    Scenario,
    To,
    ToInclination,
    flag,
)
from simulator.cli.plan.output import deliver, show, write_files

commands = typer.Typer()

Axis = Annotated[
    float | None, flag("--semi-major-axis", flags.length, "The one-tangent transfer's; negative for a hyperbola.")
]
Thrust = Annotated[float | None, flag("--thrust", flags.force, "The spiral's thrust, like 200mN. It gives the time.")]


@commands.command()
def hohmann(
    start: From,
    end: To,
    from_inclination: FromInclination = 0.0,
    to_inclination: ToInclination = None,
    mass: Mass = None,
    isp: Isp = None,
    form: Format = TABLE,
    plot: Plot = None,
    scenario: Scenario = None,
) -> None:
    """Two burns, with the best split of a plane change."""
    plan = planning.hohmann(
        start, end, from_inclination_deg=from_inclination, to_inclination_deg=to_inclination, mass_kg=mass, isp_s=isp
    )
    deliver(plan, form, plot, scenario)


@commands.command()
def bielliptic(
    start: From,
    end: To,
    via: Annotated[float, flag("--via", flags.altitude, "The altitude of the apogee on the way.")],
    from_inclination: FromInclination = 0.0,
    to_inclination: ToInclination = None,
    mass: Mass = None,
    isp: Isp = None,
    form: Format = TABLE,
    plot: Plot = None,
    scenario: Scenario = None,
) -> None:
    """Three burns by way of a high apogee."""
    plan = planning.bielliptic(
        start,
        end,
        via,
        from_inclination_deg=from_inclination,
        to_inclination_deg=to_inclination,
        mass_kg=mass,
        isp_s=isp,
    )
    deliver(plan, form, plot, scenario)


@commands.command()
def one_tangent(
    start: From,
    end: To,
    axis: Axis = None,
    angle: Annotated[float | None, flag("--angle", flags.angle, "The angle to fly, in place of the axis.")] = None,
    from_inclination: FromInclination = 0.0,
    to_inclination: ToInclination = None,
    mass: Mass = None,
    isp: Isp = None,
    form: Format = TABLE,
    plot: Plot = None,
    scenario: Scenario = None,
) -> None:
    """A quicker transfer that cuts across the final orbit."""
    plan = planning.one_tangent(
        start,
        end,
        axis,
        transfer_angle_deg=angle,
        from_inclination_deg=from_inclination,
        to_inclination_deg=to_inclination,
        mass_kg=mass,
        isp_s=isp,
    )
    deliver(plan, form, plot, scenario)


@commands.command()
def plane_change(
    altitude: Altitude,
    angle: Annotated[float | None, flag("--angle", flags.angle, "The turn, in place of a final plane.")] = None,
    from_inclination: FromInclination = 0.0,
    to_inclination: ToInclination = None,
    raan_change: Annotated[float | None, flag("--raan-change", flags.angle, "How far east the node moves.")] = None,
    mass: Mass = None,
    isp: Isp = None,
    form: Format = TABLE,
    plot: Plot = None,
    scenario: Scenario = None,
) -> None:
    """One burn that turns a circular orbit."""
    plan = planning.plane_change(
        altitude,
        angle,
        raan_change_deg=raan_change,
        from_inclination_deg=from_inclination,
        to_inclination_deg=to_inclination,
        mass_kg=mass,
        isp_s=isp,
    )
    deliver(plan, form, plot, scenario)


@commands.command()
def spiral(
    start: From,
    end: To,
    from_inclination: FromInclination = 0.0,
    to_inclination: ToInclination = None,
    thrust: Thrust = None,
    mass: Mass = None,
    isp: Isp = None,
    form: Format = TABLE,
    plot: Plot = None,
    scenario: Scenario = None,
) -> None:
    """Edelbaum's transfer under a steady low thrust."""
    plan = planning.spiral(
        start,
        end,
        from_inclination_deg=from_inclination,
        to_inclination_deg=to_inclination,
        mass_kg=mass,
        isp_s=isp,
        thrust_n=thrust,
    )
    deliver(plan, form, plot, scenario)


@commands.command()
def compare(
    start: From,
    end: To,
    from_inclination: FromInclination = 0.0,
    to_inclination: ToInclination = None,
    via: Annotated[
        float | None, flag("--via", flags.altitude, "The bi-elliptic's apogee. Default: twice the higher radius.")
    ] = None,
    axis: Axis = None,
    thrust: Thrust = None,
    spiral_isp: Annotated[float | None, flag("--spiral-isp", flags.isp, "The spiral's isp. Default: --isp.")] = None,
    mass: Mass = None,
    isp: Isp = None,
    form: Format = TABLE,
    plot: Plot = None,
    scenario: Scenario = None,
) -> None:
    """Rank the transfers by delta-v, time and propellant.

    --plot and --scenario take the one with the least delta-v.
    """
    plans = planning.compare(
        start,
        end,
        via_altitude_km=via,
        semi_major_axis_km=axis,
        from_inclination_deg=from_inclination,
        to_inclination_deg=to_inclination,
        mass_kg=mass,
        isp_s=isp,
        thrust_n=thrust,
        spiral_isp_s=spiral_isp,
    )
    write_files(plans.transfers[0], plot, scenario)
    show(plans, form)
