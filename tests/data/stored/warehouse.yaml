format: 1
preset: pallet
aisles: 2
rack: {columns: 10, tiers: 4, depth: 2}
bin: {width: 1.1, height: 1.8, depth: 1.2}
station: {column: 0.5, tier: 1}
crane: {speed_x: 150 m/min, speed_y: 0.8, acceleration_x: 0.4, handling_time: 6}
cost_index: {power: 1000}
energy: {crane_mass: 9000, recovery: 0.5}
