# A servicer climbs from below and stops 100 m behind its client, with an engine that errs
name: rendezvous
start: 2026-08-22T00:00:00Z
duration: 2 d
seed: 1

stations:
  - {name: Svalbard, latitude: 78.23, longitude: 15.39, altitude: 497 m}

spacecraft:
  - name: Client
    orbit: {altitude: 600 km, inclination: 97.8, arg_latitude: 90}
    dry_mass: 900 kg
    drag: {area: 6 m2}

  - name: Servicer
    orbit: {altitude: 540 km, inclination: 97.8}
    dry_mass: 280 kg
    propellant: 40 kg
    engine: {isp: 220 s, thrust: 22 N, size_error: 1 %, pointing_error: 0.5 deg}
    drag: {area: 2 m2}
    plan:
      - {at: 2 h, rendezvous: {target: Client, within: 46 h, offset: {along_track: -100 m}}}
