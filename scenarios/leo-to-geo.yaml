# From a parking orbit at 28.5 degrees to GEO in two burns
name: leo-to-geo
start: 2026-08-22T00:00:00Z
duration: 3 d

stations:
  - {name: Hartebeesthoek, latitude: -25.89, longitude: 27.69, altitude: 1543 m}
  - {name: Dongara, latitude: -29.05, longitude: 115.35, altitude: 250 m}
  - {name: Santiago, latitude: -33.15, longitude: -70.67, altitude: 730 m}

spacecraft:
  - name: Albatross
    orbit: {altitude: 300 km, inclination: 28.5}
    propagator: j2
    dry_mass: 2000 kg
    propellant: 3500 kg
    engine: {isp: 450 s}
    plan:
      # The transfer waits for a node, and shares the plane change between its burns.
      - {at: 2 h, hohmann: {altitude: 35786 km, inclination: 0}}
