# A geostationary satellite's life: transfer, a year on station, relocation and the graveyard
name: geo-life
start: 2026-08-22T00:00:00Z
duration: 500 d
track_step: 1 h

stations:
  - {name: Fucino, latitude: 41.98, longitude: 13.60, altitude: 660 m}

spacecraft:
  - name: Petrel
    orbit: {perigee_altitude: 250 km, apogee_altitude: 35786 km, inclination: 6, arg_perigee: 180}
    dry_mass: 1800 kg
    propellant: 1400 kg
    engine: {isp: 310 s}
    radiation: {area: 45 m2, cr: 1.3}
    plan:
      - {at: 1 d, hohmann: {altitude: 35786 km, inclination: 0}}
      - {at: 4 d, relocate: {longitude: 9 E, within: 15 d}}
      - {at: 395 d, relocate: {longitude: 28.5 E, within: 25 d}}
      - {at: 490 d, dispose: {}}
    rules:
      - name: first slot
        keep_slot: {longitude: 9 E, tolerance: 0.05}
        from: 19 d
        until: 395 d
      # Disposal ends this rule, as it does every rule.
      - name: second slot
        keep_slot: {longitude: 28.5 E, tolerance: 0.1}
        from: 420 d
