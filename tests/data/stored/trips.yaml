format: 1
rack: {columns: 20, tiers: 10, depth: 1}
bin: {width: 1, height: 1, depth: 1}
output_station: {column: 21, tier: 0}
dwell: {column: 10, tier: 0}
storages_in_order: true
allocation: classes
zones: [20%]
crane: {speed_x: 1, speed_y: 1, speed_z: 1, shuttles: 2}
energy: {synchronize_axes: true, slowest_speed: 50%}
