# A batch of four satellites climbs on electric thrust and spreads out in one plane
name: deployment
start: 2026-08-22T00:00:00Z
duration: 21 d
track_step: 5 min

stations:
  - {name: Redu, latitude: 50.0, longitude: 5.15, altitude: 387 m}

spacecraft:
  # The launcher drops all four at one place. Each spirals up, in about three days.
  - &satellite
    name: Flock-1
    orbit: {altitude: 400 km, inclination: 53}
    dry_mass: 145 kg
    propellant: 5 kg
    engine: {isp: 1500 s, thrust: 50 mN}
    drag: {area: 1 m2}
    plan:
      - {at: 6 h, spiral: {altitude: 550 km}}

  # The others then drift to their places. The deadline sets the cost: twice the time, half the delta-v.
  - <<: *satellite
    name: Flock-2
    plan:
      - {at: 6 h, spiral: {altitude: 550 km}}
      - {at: 4 d, phase: {target: Flock-1, angle: 90, within: 16 d}}

  - <<: *satellite
    name: Flock-3
    plan:
      - {at: 6 h, spiral: {altitude: 550 km}}
      - {at: 4 d, phase: {target: Flock-1, angle: 180, within: 16 d}}

  - <<: *satellite
    name: Flock-4
    plan:
      - {at: 6 h, spiral: {altitude: 550 km}}
      - {at: 4 d, phase: {target: Flock-1, angle: -90, within: 16 d}}
