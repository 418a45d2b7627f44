dataset_root: data/shapenet_car

data_specs:
  surface_output_dims: { pressure: 1 }
  volume_output_dims: { velocity: 3 }

dataset_normalizers:
  surface_position: { kind: normalizers.Position, raw_pos_min: -4.5, raw_pos_max: 6 }
  volume_position: ${.surface_position}
  surface_pressure: { kind: normalizers.MeanStd, mean: -36.4098, std: 48.6757 }
  volume_velocity:
    kind: normalizers.MeanStd
    mean: [0.00293915, -0.0230546, 17.546032]
    std: [1.361689, 1.267649, 5.850353]

pipeline:
  kind: aero.Pipeline
  data_specs: ${data_specs}
  num_surface_points: 3586
  num_volume_points: 4096

datasets:
  train: &cars
    kind: cfd.ShapeNetCar
    root: ${dataset_root}
    split: train
    normalizers: ${dataset_normalizers}
    pipeline: ${pipeline}
  test:
    <<: *cars
    split: test
  # Each pass draws other volume points, so ten of them give steadier metrics.
  test_repeat:
    <<: *cars
    split: test
    wrappers: [{ kind: wrappers.Repeat, repetitions: 10 }]
