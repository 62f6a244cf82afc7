# The ground tracks of ISS, sun-synchronous, GEO and Molniya orbits
name: ground-tracks
start: 2026-08-22T00:00:00Z
duration: 1 d
track_step: 60 s

stations:
  - {name: Kiruna, latitude: 67.86, longitude: 20.96, altitude: 402 m}

spacecraft:
  - name: ISS
    orbit:  # the element set of 2026-08-22, from CelesTrak
      tle: |
        1 25544U 98067A   26234.04909235  .00009068  00000+0  16914-3 0  9995
        2 25544  51.6330 334.1166 0007690  71.1509 289.0313 15.49562116581964
  - name: Sun-synchronous
    orbit: {repeat: {revolutions: 143, days: 10}, inclination: sun-synchronous, ltan: "22:30"}
  - name: GEO
    orbit: {longitude: 9}
  - name: Molniya
    orbit: {perigee_altitude: 600 km, apogee_altitude: 39750 km, inclination: 63.4, arg_perigee: 270}
