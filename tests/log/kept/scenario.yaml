# The run in each kept log. For a new format, in this folder:
#   satops run scenario.yaml --db NNNN.db && gzip -n NNNN.db
name: kept
start: 2025-03-01T00:00:00Z
duration: 6 h
track_step: 30 min
stations: [{name: Svalbard, latitude: 78.23, longitude: 15.39, outages: [{at: 3 h, duration: 1 h}]}]
spacecraft:
  - name: Heron
    propagator: j2
    orbit: {altitude: 500 km, inclination: 97.4}
    dry_mass: 180 kg
    propellant: 20 kg
    engine: {isp: 220 s}
    downlink_rate: 50 Mbit/s
    recorder: {capacity: 64 Gbit, fill_rate: 2 Mbit/s}
    plan: [{at: 1 h, hohmann: {altitude: 550 km}}]
