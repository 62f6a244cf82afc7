# 24 imaging satellites share three stations, and the busiest one fails for a day.
name: imaging-constellation
start: 2026-08-22T00:00:00Z
duration: 3 d
track_step: 2 min

stations:
  - name: Svalbard
    latitude: 78.23
    longitude: 15.39
    altitude: 497 m
    antennas: 1
    setup_time: 2 min
    outages: [{at: 1 d, duration: 1 d}]
  - {name: Fairbanks, latitude: 64.86, longitude: -147.85, altitude: 160 m, antennas: 1, setup_time: 2 min}
  - {name: Punta Arenas, latitude: -52.94, longitude: -70.86, altitude: 20 m, antennas: 1, setup_time: 2 min}

targets:
  - {name: Amsterdam, latitude: 52.37, longitude: 4.90, min_elevation: 45, daylight: true, data: 12 Gbit}
  - {name: Cairo, latitude: 30.04, longitude: 31.24, min_elevation: 45, daylight: true, data: 12 Gbit}
  - {name: Jakarta, latitude: -6.21, longitude: 106.85, min_elevation: 45, daylight: true, data: 12 Gbit}
  - {name: Lima, latitude: -12.05, longitude: -77.04, min_elevation: 45, daylight: true, data: 12 Gbit}
  - {name: Nairobi, latitude: -1.29, longitude: 36.82, min_elevation: 45, daylight: true, data: 12 Gbit}
  - {name: Sydney, latitude: -33.87, longitude: 151.21, min_elevation: 45, daylight: true, data: 12 Gbit}
  - {name: Tokyo, latitude: 35.68, longitude: 139.69, min_elevation: 45, daylight: true, data: 12 Gbit}
  - {name: Vancouver, latitude: 49.28, longitude: -123.12, min_elevation: 45, daylight: true, data: 12 Gbit}

spacecraft:
  - name: Imager
    orbit: {altitude: 520 km, inclination: sun-synchronous, ltan: "10:30"}
    walker: {total: 24, planes: 4, phasing: 1}
    propagator: j2
    downlink_rate: 100 Mbit/s
    recorder: {capacity: 160 Gbit, fill_rate: 6 Mbit/s}
    battery: {capacity: 120 Wh, solar_power: 110 W, load: 55 W, transmit_load: 45 W, reserve: 30 %, safe_load: 20 W}
