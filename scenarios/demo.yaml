# A week with the ISS, Sentinel-2A and a small satellite that raises its orbit and then holds it
name: demo
start: 2026-08-22T00:00:00Z
duration: 7 d

stations:
  - {name: Svalbard, latitude: 78.23, longitude: 15.39, altitude: 497 m}
  - {name: Wallops, latitude: 37.94, longitude: -75.46, altitude: 10 m}

spacecraft:
  # Element sets of 2026-08-22, from CelesTrak.
  - name: ISS
    orbit:
      tle: |
        1 25544U 98067A   26234.04909235  .00009068  00000+0  16914-3 0  9995
        2 25544  51.6330 334.1166 0007690  71.1509 289.0313 15.49562116581964
  - name: Sentinel-2A
    orbit:
      tle: |
        1 40697U 15028A   26233.80908179  .00000093  00000+0  52092-4 0  9993
        2 40697  98.5642 307.7156 0001296  84.0265 276.1066 14.30817406583114

  - name: Heron
    orbit: {altitude: 320 km, inclination: sun-synchronous, ltan: "10:30"}
    dry_mass: 180 kg
    propellant: 20 kg
    engine: {isp: 220 s, thrust: 20 N, size_error: 1 %}
    drag: {area: 2.5 m2, cd: 2.2}
    rules:
      # Once drag has taken the first half kilometer, climb to the working orbit.
      - name: climb
        when: mean_altitude < 319.5 km
        do: {hohmann: {altitude: 360 km}}
        limit: 1
      # From the second day on, the keeper decides when to burn, and how much.
      - name: hold
        keep_altitude: {altitude: 360 km, tolerance: 0.5 km}
        from: 1 d
