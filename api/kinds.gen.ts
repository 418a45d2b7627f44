// Generated from the schemas by `deno task types`. Do not edit.
import type { KindSlot } from "../core/mod.ts";

/** The top level of a config. */
export type TopLevel = {
  /** Plugins to load: paths relative to this file, `jsr:` or `npm:`. */
  plugins?: readonly (string)[] | null;
  /** Datasets by key. The one called `train`, or else the first, is trained on. */
  datasets: { readonly [key: string]: KindSlot<"datasets"> };
  model: KindSlot<"models">;
  trainer: KindSlot<"trainers">;
  /** Gets the metrics, beside `metrics.jsonl`. */
  tracker?: KindSlot<"trackers"> | null;
  /** Where to compute. Default: `"auto"`. */
  accelerator?: "auto" | "cpu" | "gpu" | "mps" | null;
  /** A backend with its settings, in place of the one that `accelerator` picks. */
  backend?: KindSlot<"backends"> | null;
  /** Such as `0,1`: a rank for each, with the GPU of that number or a share of the cores. */
  devices?: string | number | readonly (number)[] | null;
  /** What `submit` asks SLURM for. */
  slurm?: {
    job_name?: string | number | null;
    account?: string | number | null;
    partition?: string | number | null;
    qos?: string | number | null;
    reservation?: string | number | null;
    constraint?: string | number | null;
    nodes?: string | number | null;
    /** Each task is a rank. */
    ntasks?: number | null;
    ntasks_per_node?: number | null;
    cpus_per_task?: number | null;
    gpus?: string | number | null;
    gpus_per_node?: string | number | null;
    gres?: string | number | null;
    mem?: string | number | null;
    time?: string | number | null;
    begin?: string | number | null;
    nice?: number | null;
    array?: string | number | null;
    output?: string | number | null;
    error?: string | number | null;
    chdir?: string | number | null;
    exclusive?: boolean | null;
    kill_on_invalid_dep?: boolean | null;
    /** A shell script that the job sources first. */
    env_path?: string | number | null;
    /** For `srun --mpi`. `srun --mpi=list` shows the choices. Default: `"pmix"`. */
    mpi?: string | number | null;
    /** Whether the job queues again after saving for its time limit. Default: `true`. */
    requeue?: boolean | null;
    /** How long before its time limit the job saves; by default 300, or a quarter of a shorter `time`. */
    save_before_seconds?: number | null;
  } | null;
  /** The run's folder is `output_path/run_id/stage_name`. */
  output_path: string | number;
  name?: string | number | null;
  stage_name?: string | number | null;
  /** Today's date and five random characters by default. */
  run_id?: string | number | null;
  /** A run under `output_path` to go on from; in its own folder if `run_id` is the same. */
  resume_run_id?: string | number | null;
  /** `stage_name` by default. */
  resume_stage_name?: string | number | null;
  /** `latest` by default, or a position such as `E3`, `U30` or `E3_U30_S240`. */
  resume_checkpoint?: string | number | null;
  /** Keeps the working folder's git commit and changes with the run. Default: `true`. */
  store_code_in_output?: boolean | null;
  /** Default: `0`. */
  seed?: number | null;
  /** Threads that load data. Results do not depend on it. */
  num_workers?: number | null;
  /** A verbose log, no tracker, and output under `debug/`. Default: `false`. */
  debug?: boolean | null;
  /** For each dataset `identifier`, its folder or zip. It adds to those of `eddy.local.yaml`. */
  global_dataset_paths?: { readonly [key: string]: string | number } | null;
  /** Datasets with an `identifier` are copied into this folder. */
  local_dataset_path?: string | number | null;
  /** An `identifier` with the mode `global` is not copied. */
  data_source_modes?: { readonly [key: string]: "global" | "local" } | null;
  /** Accepted for Noether's configs; no effect. */
  cudnn_benchmark?: boolean | null;
  /** Accepted for Noether's configs; no effect. */
  cudnn_deterministic?: boolean | null;
  /** Accepted for Noether's configs; no effect. */
  master_port?: number | readonly (number)[] | null;
  /** Accepted for Noether's configs; the kinds bring their own schemas. */
  config_schema_kind?: string | null;
};

/** The fields that all kinds of a registry have. */
export interface CommonFields {
  /** Those of `datasets`. */
  datasets: {
    /** Turns samples into batches. Without one, all properties are stacked. */
    pipeline?: KindSlot<"pipelines"> | null;
    /** The order of reading. Shuffled for training and sequential else. */
    sampler?: KindSlot<"samplers"> | null;
    /** For each property, a normalizer or a list of them. */
    normalizers?: { readonly [key: string]: readonly (KindSlot<"normalizers">)[] | KindSlot<"normalizers"> } | null;
    /** Another name for `normalizers`. */
    dataset_normalizers?:
      | { readonly [key: string]: readonly (KindSlot<"normalizers">)[] | KindSlot<"normalizers"> }
      | null;
    /** Applied in order, the first innermost. */
    wrappers?: readonly (KindSlot<"wrappers">)[] | null;
    /** Another name for `wrappers`. */
    dataset_wrappers?: readonly (KindSlot<"wrappers">)[] | null;
    /** The only properties to load. */
    included_properties?: readonly (string)[] | null;
    /** Properties never to load. Default: `[]`. */
    excluded_properties?: readonly (string)[] | null;
  };
  /** Those of `models`. */
  models: {
    /** Names the model in metrics and checkpoints. */
    name?: string | number | null;
    /** Needed for training, unless the model is frozen. */
    optimizer_config?: KindSlot<"optimizers"> | null;
    /** Sources of first weights, applied in order. Default: `[]`. */
    initializers?: readonly (KindSlot<"initializers">)[] | null;
    /** Default: `false`. */
    is_frozen?: boolean | null;
    /** Saves memory by computing each block again in the backward pass. Default: `false`. */
    recompute_blocks?: boolean | null;
    /** Batch keys that the model gets, if the trainer names none. Default: `[]`. */
    forward_properties?: readonly (string)[] | null;
  };
  /** Those of `optimizers`. */
  optimizers: {
    /** The learning rate. */
    lr: number;
    /** Default: `0`. */
    weight_decay?: number | null;
    /** Clamps each gradient element to ± this. */
    clip_grad_value?: number | null;
    /** Scales all gradients down to this joint L2 norm. */
    clip_grad_norm?: number | null;
    /** Default: `true`. */
    exclude_bias_from_weight_decay?: boolean | null;
    /** Spares all other parameters of rank 0 or 1. Default: `true`. */
    exclude_normalization_params_from_weight_decay?: boolean | null;
    /** Default: `[]`. */
    param_group_modifiers_config?: readonly (KindSlot<"modifiers">)[] | null;
    /** Its value replaces `lr`. */
    schedule_config?: KindSlot<"schedules"> | null;
    /** Its value replaces each weight decay that is not 0. */
    weight_decay_schedule?: KindSlot<"schedules"> | null;
  };
  /** Those of `callbacks`. */
  callbacks: {
    name?: string | number | null;
    /** Tells the saved states of two callbacks of one kind apart. */
    id?: string | number | null;
    /** For the batches that it evaluates; the training's by default. */
    batch_size?: number | null;
    every_n_epochs?: number | null;
    every_n_updates?: number | null;
    every_n_samples?: number | null;
  };
}

/** The fields of each built-in kind. */
export interface BuiltinKinds {
  /** The kinds of `datasets`. */
  datasets: {
    /** Surface pressure on the watertight ShapeNet cars: `surface_position`, `surface_pressure`, `surface_normals`. */
    "aero.CarPressure": {
      /** The folder with `train.txt`, `test.txt` and `data/`. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      split: "train" | "test";
    };
    /** Exact potential flow of speed 1 along x around ellipsoids; it needs no files. With the default axes, positions lie within ±1.6 on the surface and ±2.6 in the volume, and the pressure coefficient between -1.8 and 1. */
    "aero.PotentialFlow": {
      /** Each has other ellipsoids. */
      split: "train" | "val" | "test";
      /** Default: `256`. */
      num_samples?: number | null;
      /** Default: `1024`. */
      num_surface_points?: number | null;
      /** Default: `1024`. */
      num_volume_points?: number | null;
      /** The shortest semi-axes along x, y and z. Default: `[0.8,0.4,0.4]`. */
      min_axes?: readonly (number)[] | null;
      /** The longest semi-axes. Default: `[1.6,1,1]`. */
      max_axes?: readonly (number)[] | null;
    };
    /** Surface and volume fields of 500 Ahmed bodies. */
    "cfd.AhmedML": {
      /** The folder with `run_1`, `run_2` and so on. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      split: "train" | "val" | "test";
    };
    /** Surface and volume fields of 484 DrivAer cars. */
    "cfd.DrivAerML": {
      /** The folder with `run_1`, `run_2` and so on. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      split: "train" | "val" | "test";
    };
    /** Surface and volume fields of the cars of DrivAerNet++. */
    "cfd.DrivAerNet": {
      /** The folder with `train_design_ids.txt` and a folder for each design. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      split: "train" | "val" | "test";
      /** Keeps only the designs of these categories. Default: `[]`. */
      filter_categories?:
        | readonly (
          | "E_S_WW_WM"
          | "E_S_WWC_WM"
          | "F_D_WM_WW"
          | "F_S_WWC_WM"
          | "F_S_WWS_WM"
          | "N_S_WW_WM"
          | "N_S_WWC_WM"
          | "N_S_WWS_WM"
        )[]
        | null;
    };
    /** Surface and volume fields of wings, with `geometry_design_parameters` and `inflow_design_parameters`. */
    "cfd.EmmiWing": {
      /** The folder with `run_1`, `run_2` and so on. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      split: "train" | "val" | "test" | "test_interpol" | "test_extrapol" | "train_subset";
    };
    /** One sample for each VTK or PLY file in a folder: its positions, a surface's normals, and the named arrays. */
    "cfd.MeshFolder": {
      /** The folder with the results, which may lie in folders below it. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      split: "train" | "val" | "test" | "all";
      /** For each property, such as `surface_pressure`, the name of its array, or a list of names to join. */
      arrays: { readonly [key: string]: string | number | readonly (string | number)[] };
      /** Whether samples lie at the points or at the cell centres. Arrays of the other kind get averaged there. Default: `"point"`. */
      association?: "point" | "cell" | null;
      /** A glob for a file's name, or with `/` for its path below the root. Letter case is ignored. Default: `"*.{vtp,vtu,vtk,ply}"`. */
      pattern?: string | number | null;
      /** The chance that a file is in the split `test`. Default: `0.2`. */
      test_fraction?: number | null;
      /** The chance that it is in `val`. Default: `0`. */
      val_fraction?: number | null;
      /** Decides the splits; the run's `seed` does not. Default: `0`. */
      split_seed?: number | null;
    };
    /** Pressure on 889 cars and velocity around them, with normals and the distance to the wall. */
    "cfd.ShapeNetCar": {
      /** The folder `preprocessed`, or the one above it. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      split: "train" | "test";
    };
    /** Datasets end to end, with the properties that all of them have. */
    "datasets.Concat": {
      datasets: readonly (KindSlot<"datasets">)[];
      /** The parts take turns and shorter ones start over, until the longest is through. Default: `false`. */
      balanced_sampling?: boolean | null;
    };
    /** Samples that are written in the config. */
    "datasets.Memory": {
      /** For each property, a list with each sample's number or nested list of numbers. */
      properties: { readonly [key: string]: readonly (unknown)[] };
      /** Facts about the set, such as `class_names`. */
      metadata?: { readonly [key: string]: unknown } | null;
    };
    /** JPEG, PNG and WebP files in a folder for each class, as the properties `x` and `class`. */
    "images.Folder": {
      /** The folder that holds a folder of images for each class. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      /** A folder below the root to read instead, such as `train`. */
      split?: string | number | null;
      /** 3 for RGB or 1 for grey, whatever the files hold. Default: `3`. */
      channels?: 1 | 3 | null;
      /** The classes in the order of their labels, for a split that lacks some. By default its folders, sorted. */
      class_names?: readonly (string | number)[] | null;
      /** Whether `x` stays a file's bytes until a transform decodes it. By default it does if `x` has transforms. */
      encoded?: boolean | null;
    };
    /** MNIST, or a set in its format, as the properties `x` [1, height, width] and `class`. */
    "images.Mnist": {
      /** The folder with the IDX files, or with torchvision's `MNIST/raw`. */
      root?: string | number | null;
      /** In place of `root`: a key of this machine's `global_dataset_paths`. */
      identifier?: string | number | null;
      /** May be left out if the folder has the files of only one. */
      split?: "train" | "test" | null;
    };
    "noether.data.datasets.cfd.AhmedMLDataset": BuiltinKinds["datasets"]["cfd.AhmedML"];
    "noether.data.datasets.cfd.DrivAerMLDataset": BuiltinKinds["datasets"]["cfd.DrivAerML"];
    "noether.data.datasets.cfd.DrivAerNetDataset": BuiltinKinds["datasets"]["cfd.DrivAerNet"];
    "noether.data.datasets.cfd.EmmiWingDataset": BuiltinKinds["datasets"]["cfd.EmmiWing"];
    "noether.data.datasets.cfd.ShapeNetCarDataset": BuiltinKinds["datasets"]["cfd.ShapeNetCar"];
  };
  /** The kinds of `wrappers`. */
  wrappers: {
    "noether.data.base.wrappers.RepeatWrapper": BuiltinKinds["wrappers"]["wrappers.Repeat"];
    "noether.data.base.wrappers.ShuffleWrapper": BuiltinKinds["wrappers"]["wrappers.Shuffle"];
    "noether.data.base.wrappers.SubsetWrapper": BuiltinKinds["wrappers"]["wrappers.Subset"];
    /** Keeps samples in Redis, for all processes and later runs. Without the server, it reads from the source. */
    "storage.RedisCache": {
      /** `redis://[USER@]HOST[:PORT][/DATABASE]`, or `rediss://…` for TLS. */
      url: string;
      /** The environment variable that holds the password, which so stays out of stored configs. */
      password_env?: string | number | null;
      /** Part of every key. Change it when the code below the cache changes. */
      version?: string | number | null;
      /** Entries expire this long after they were written. */
      ttl_seconds?: number | null;
      /** A server that is silent for so long is given up. Default: `5`. */
      timeout_seconds?: number | null;
      /** The properties to cache; all by default. */
      properties?: readonly (string | number)[] | null;
      /** Runs after every read; its result is not cached. For several, use `transforms.Compose`. */
      transform?: KindSlot<"transforms"> | null;
      /** What `transform` changes; `x` by default. */
      property?: string | number | null;
    };
    /** Keeps samples from their first read on, in memory that all loader workers share. */
    "storage.SharedCache": {
      /** The budget, such as `500MB` or `8GiB`. What does not fit is read from the source every time. Default: `"1GB"`. */
      max_bytes?: number | string | null;
      /** The properties to cache; all by default. */
      properties?: readonly (string | number)[] | null;
      /** Runs after every read; its result is not cached. For several, use `transforms.Compose`. */
      transform?: KindSlot<"transforms"> | null;
      /** What `transform` changes; `x` by default. */
      property?: string | number | null;
    };
    /** Reorders only the labels, as they arrive when ranks that read by stride are gathered one after another. */
    "wrappers.AllgatherClass": {
      world_size: number;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** Keeps the samples of the valid classes, or drops those of the invalid ones. Labels stay as they are. */
    "wrappers.ClassFilter": {
      valid_classes?: readonly (number)[] | null;
      invalid_classes?: readonly (number)[] | null;
      valid_class_names?: readonly (string | number)[] | null;
      invalid_class_names?: readonly (string | number)[] | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** Groups the classes, and deals each one's samples to all labels of its group in turn. */
    "wrappers.ClassGroups": {
      classes_per_group: number;
      /** Whether classes are grouped at random, and not with their neighbours. Default: `false`. */
      shuffle?: boolean | null;
      /** The run's seed by default. */
      seed?: number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
    };
    /** A range of the samples of each class, by ascending label. */
    "wrappers.ClasswiseSubset": {
      start_index?: number | null;
      /** The first that is left out. */
      end_index?: number | null;
      /** A share in 0..1; the index is rounded down. */
      start_percent?: number | null;
      /** A share in 0..1; the index is rounded down. */
      end_percent?: number | null;
      /** Refuses a class that ends before `end_index`. Default: `true`. */
      check_enough_samples?: boolean | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** Pastes a box of a random other sample into each. Labels become vectors, weighted by area. */
    "wrappers.Cutmix": {
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `1`. */
      alpha?: number | null;
      /** The chance to mix. Default: `1`. */
      p?: number | null;
      /** The property to mix. Default: `"x"`. */
      input?: string | number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Up to `num_shots` random samples of each class, by ascending label. More shots include those of fewer. */
    "wrappers.Fewshot": {
      num_shots: number;
      /** The run's seed by default. */
      seed?: number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** Shuffles the samples within each class, so that the sequence of labels stays. */
    "wrappers.IntraClassShuffle": {
      /** The run's seed by default. */
      seed?: number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** Spreads a share of a label's weight evenly over all classes. With one class, the label stays a number. */
    "wrappers.LabelSmoothing": {
      /** With 0, labels stay as they are. */
      smoothing: number;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
    };
    /** Mixup or cutmix, drawn for each sample. */
    "wrappers.Mix": {
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `0.8`. */
      mixup_alpha?: number | null;
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `1`. */
      cutmix_alpha?: number | null;
      /** Cutmix's share of the mixes. Default: `0.5`. */
      cutmix_p?: number | null;
      /** The chance to mix. Default: `1`. */
      p?: number | null;
      /** The property to mix. Default: `"x"`. */
      input?: string | number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Blends each sample with a random other one. Labels become vectors. */
    "wrappers.Mixup": {
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `0.8`. */
      alpha?: number | null;
      /** The chance to mix. Default: `1`. */
      p?: number | null;
      /** The property to mix. Default: `"x"`. */
      input?: string | number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Loads a property once and makes a list of views of it. View i leaves its notes in `ctx.view<i>`. */
    "wrappers.MultiView": {
      configs: readonly ({
        /** Default: `1`. */
        n_views?: number | null;
        transform?: readonly (KindSlot<"transforms">)[] | KindSlot<"transforms"> | null;
      })[];
      /** The property to transform. Default: `"x"`. */
      property?: string | number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Turns a label into a vector with a 1 at its class. No label gives all -1. */
    "wrappers.OneHot": {
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
    };
    /** Repeats the samples of small classes, towards the size of the largest. */
    "wrappers.Oversampling": {
      /** `multiply` adds whole passes over a class. `exact` makes all classes equal, and drops unlabeled samples. Default: `"multiply"`. */
      mode?: "multiply" | "exact" | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** Replaces the labels, or adds them to a dataset without any. */
    "wrappers.OverwriteClasses": {
      classes?: readonly (number)[] | null;
      /** A row for each sample: NPY, NPZ, PyTorch, safetensors or HDF5, or lines of .txt, .csv or .tsv. */
      file?: string | number | null;
      /** The array to take from a file that has several. */
      key?: string | number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** The samples between two shares in 0..1, with a choice of rounding. A reversed range is empty. */
    "wrappers.PercentFilter": {
      /** Default: `0`. */
      from_percent?: number | null;
      /** Default: `1`. */
      to_percent?: number | null;
      /** Rounds the start up, not down. Default: `false`. */
      ceil_from_index?: boolean | null;
      /** Rounds the end up, not down. Default: `false`. */
      ceil_to_index?: boolean | null;
    };
    /** Labels from another model's predictions. */
    "wrappers.PseudoLabel": {
      /** For each sample a label, or a score (logit) for each class, of which the highest wins. */
      pseudo_labels?: readonly (number | readonly (number)[])[] | null;
      /** A row for each sample: NPY, NPZ, PyTorch, safetensors or HDF5, or lines of .txt, .csv or .tsv. */
      file?: string | number | null;
      /** The array to take from a file that has several. */
      key?: string | number | null;
      /** The label is -1 unless the winner's softmax exceeds this. */
      threshold?: number | null;
      /** Draws the label from this many of the highest scores. */
      topk?: number | null;
      /** The temperature of that draw; 1 by default. */
      tau?: number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** Merges classes into superclasses. */
    "wrappers.RandomSuperclass": {
      classes_per_superclass: number;
      /** Deals each superclass to this many labels in turn. Default: `1`. */
      superclass_splits?: number | null;
      /** Whether classes are grouped at random, and not with their neighbours. Default: `true`. */
      shuffle?: boolean | null;
      /** The run's seed by default. */
      seed?: number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
    };
    /** Whole passes over the dataset, each with random draws of its own. */
    "wrappers.Repeat": {
      repetitions?: number | null;
      /** As many passes as it takes to have this many samples. */
      min_size?: number | null;
    };
    /** Takes the labels of random samples away: they become -1. */
    "wrappers.Semi": {
      /** The share of samples, in 0..1. */
      semi_percent: number;
      /** The run's seed by default. */
      seed?: number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** One random order for all epochs, as for a random split. */
    "wrappers.Shuffle": {
      /** The run's seed by default. */
      seed?: number | null;
    };
    /** Orders samples by ascending label, and keeps their order within one. */
    "wrappers.SortByClass": {
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
    };
    /** The samples at some indices, or in a range. */
    "wrappers.Subset": {
      /** Negative ones count from the end. */
      indices?: readonly (number)[] | null;
      start_index?: number | null;
      /** The first that is left out. */
      end_index?: number | null;
      /** A share in 0..1; the index is rounded down. */
      start_percent?: number | null;
      /** A share in 0..1; the index is rounded down. */
      end_percent?: number | null;
    };
    /** Label noise: with chance `p`, a labeled sample gets a uniformly drawn class, the same in every epoch. */
    "wrappers.SwapLabel": {
      p: number;
      /** The run's seed by default. */
      seed?: number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** By default the dataset's, or else its largest label plus 1. */
      num_classes?: number | null;
    };
    /** Runs a transform, or a list of them, on one property. */
    "wrappers.Transform": {
      transform: readonly (KindSlot<"transforms">)[] | KindSlot<"transforms">;
      /** The property to transform. Default: `"x"`. */
      property?: string | number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
  };
  /** The kinds of `normalizers`. */
  normalizers: {
    /** Normalizes each column of [channels, height, width] by its own values. */
    "images.ColumnwiseNorm": {
      /** `moment` gives mean 0 and deviation 1, `range` gives 0..1. Default: `"moment"`. */
      mode?: "moment" | "range" | null;
    };
    /** (x - mean) / std, with one figure or one for each channel of [channels, height, width]. */
    "images.Norm": {
      mean: number | readonly (number)[];
      std: number | readonly (number)[];
    };
    /** Gives each patch of [channels, patches, height, width] mean 0 and variance 1. */
    "images.PatchwiseNorm": unknown;
    /** Maps 0..1 to -1..1. */
    "images.RangeNorm": unknown;
    "noether.data.preprocessors.normalizers.MeanStdNormalization": BuiltinKinds["normalizers"]["normalizers.MeanStd"];
    "noether.data.preprocessors.normalizers.PositionNormalizer": BuiltinKinds["normalizers"]["normalizers.Position"];
    "noether.data.preprocessors.normalizers.ShiftAndScaleNormalizer":
      BuiltinKinds["normalizers"]["normalizers.ShiftAndScale"];
    /** (x - mean) / std. Without figures, it computes them for each channel from the training set. */
    "normalizers.MeanStd": {
      mean?: number | readonly (number)[] | null;
      std?: number | readonly (number)[] | null;
      /** First maps x to sign(x) · ln(1 + |x|). Default: `false`. */
      logscale?: boolean | null;
    };
    /** Maps a box to [0, scale]. Without bounds, it computes them from the training set. */
    "normalizers.Position": {
      raw_pos_min?: number | readonly (number)[] | null;
      raw_pos_max?: number | readonly (number)[] | null;
      /** Default: `1000`. */
      scale?: number | null;
      /** Computes bounds for each axis, which stretches shapes, instead of one pair for all. Default: `false`. */
      per_axis?: boolean | null;
    };
    /** (x + shift) · scale. Without figures, it takes those that give the training set mean 0 and deviation 1. */
    "normalizers.ShiftAndScale": {
      shift?: number | readonly (number)[] | null;
      scale?: number | readonly (number)[] | null;
      /** First maps x to sign(x) · ln(1 + |x|). Default: `false`. */
      logscale?: boolean | null;
    };
  };
  /** The kinds of `transforms`. */
  transforms: {
    /** Cuts out the middle. */
    "transforms.CenterCrop": {
      /** The side of a square, or [height, width]. */
      size: number | readonly (number)[];
    };
    /** Transforms one after another. */
    "transforms.Compose": {
      transforms: readonly (KindSlot<"transforms">)[];
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Turns an encoded image or an array of bytes into floats in 0..1, and does no more. */
    "transforms.Decode": unknown;
    /** Runs a normalizer at this place, whereas those of a dataset run before all of its wrappers. */
    "transforms.Normalize": {
      normalizer: KindSlot<"normalizers">;
    };
    /** Cuts an image into [channels, patches, height, width], row by row. Notes `patchify_lh` and `patchify_lw`. */
    "transforms.Patchify": {
      /** The side of a square, or [height, width]. */
      patch_size: number | readonly (number)[];
    };
    /** Runs a transform on each patch, with draws of its own. Notes `patchwise`: each patch's notes. */
    "transforms.Patchwise": {
      transform: readonly (KindSlot<"transforms">)[] | KindSlot<"transforms">;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Turns each square patch by 0, 90, 180 or 270 degrees anticlockwise. Notes them in `patchwise_random_rotation`. */
    "transforms.PatchwiseRandomRotation": {
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Shuffles patches. Notes `permutation`: where each came from. */
    "transforms.PatchwiseShuffle": {
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Random changes of colour and shape, out of 15. Notes `rand_augment`: each `op` and its `value`. */
    "transforms.RandAugment": {
      /** How many operations are drawn, with replacement. Default: `2`. */
      num_ops?: number | null;
      /** Default: `9`. */
      magnitude?: number | null;
      /** Each operation's magnitude is normal with this deviation. With `.inf` it is uniform up to `magnitude`. Default: `0`. */
      magnitude_std?: number | null;
      /** Default: `0`. */
      magnitude_min?: number | null;
      /** Default: `10`. */
      magnitude_max?: number | null;
      /** The chance that a drawn operation is applied. Default: `0.5`. */
      apply_op_p?: number | null;
      /** What comes into view, in 0..255. Default: `128`. */
      fill_color?: number | readonly (number)[] | null;
      /** Default: `"bilinear"`. */
      interpolation?: "bilinear" | "bicubic" | "random" | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Turns, scales and shifts an image a little. Notes `random_affine`: degrees, scale, right and down in pixels. */
    "transforms.RandomAffine": {
      /** The largest turn, either way. Default: `0`. */
      degrees?: number | null;
      /** The largest shift, as a share of each side. Default: `0`. */
      translate?: number | null;
      /** The range of the enlargement. Default: `[1,1]`. */
      scale?: readonly (number)[] | null;
      /** The value of what comes into view; 1 is white. Default: `0`. */
      fill?: number | readonly (number)[] | null;
      /** Default: `"bilinear"`. */
      interpolation?: "bilinear" | "bicubic" | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Cuts out a box at a random place. Notes `random_crop`: i, j, h, w, where i and j are negative in the padding. */
    "transforms.RandomCrop": {
      /** The side of a square, or [height, width]. */
      size: number | readonly (number)[];
      /** Pixels added on each side first. Default: `0`. */
      padding?: number | null;
      /** The value of the padding; 1 is white. Default: `0`. */
      fill?: number | readonly (number)[] | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Mirrors an image horizontally with chance `p`. Notes `random_horizontal_flip`: whether it did. */
    "transforms.RandomHorizontalFlip": {
      /** Default: `0.5`. */
      p?: number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Scales a box of random area and shape to one size. Notes `random_resized_crop`: og_h, og_w, i, j, h, w. */
    "transforms.RandomResizedCrop": {
      /** The side of a square, or [height, width]. */
      size: number | readonly (number)[];
      /** The range of the box's share of the area. Default: `[0.08,1]`. */
      scale?: readonly (number)[] | null;
      /** The range of its width over its height. Default: `[0.75,1.3333333333333333]`. */
      ratio?: readonly (number)[] | null;
      /** Default: `"bilinear"`. */
      interpolation?: "bilinear" | "bicubic" | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Mirrors an image vertically with chance `p`. Notes `random_vertical_flip`: whether it did. */
    "transforms.RandomVerticalFlip": {
      /** Default: `0.5`. */
      p?: number | null;
      /** Makes the draws depend on the sample's index alone, so that every epoch gets the same. */
      seed?: number | null;
    };
    /** Scales an image, with antialiasing. */
    "transforms.Resize": {
      /** The shorter side, which keeps the proportions, or [height, width]. */
      size: number | readonly (number)[];
      /** Default: `"bilinear"`. */
      interpolation?: "bilinear" | "bicubic" | null;
    };
    /** Joins patches into an image again, by the notes of `transforms.Patchify`. */
    "transforms.Unpatchify": unknown;
  };
  /** The kinds of `processors`. */
  processors: {
    /** Features of the surface around each point. For each radius: the way to the neighbours' centre (3), their mean normal less the point's (3), the part of the first along the normal, which measures curvature, and their density. */
    "aero.LocalGeometry": {
      /** The sizes of the neighbourhoods, in normalized units. */
      radii: readonly (number)[];
      /** Name it in `surface_feature_dim`, with 8 channels for each radius. Default: `"surface_geometry"`. */
      target_key?: string | null;
    };
    /** Augments a symmetric problem by mirroring a sample with chance `p`. It acts on the entries that are loaded. */
    "aero.Mirror": {
      /** The coordinate that changes its sign: 0, 1 or 2. */
      axis: 0 | 1 | 2;
      /** Default: `0.5`. */
      p?: number | null;
      /** Where the mirror stands, in normalized units. By default in the middle of the first positions. */
      plane?: number | null;
      /** Mirrored about the plane. Default: `["surface_position","volume_position"]`. */
      positions?: readonly (string)[] | null;
      /** Their component along the axis changes its sign, so normalize that one with a mean of 0. Default: `["surface_normals","surface_friction","volume_normals","volume_velocity"]`. */
      vectors?: readonly (string)[] | null;
      /** Their other two components change their sign. Default: `["volume_vorticity"]`. */
      pseudovectors?: readonly (string)[] | null;
    };
    /** Adds the same random rows of all `items`, those of `a_b` as `a_anchor_b`. */
    "pipeline.AnchorPointSampling": {
      items: readonly (string)[];
      num_points: number;
      /** Adds the other rows as `a_query_b`. Default: `false`. */
      keep_queries?: boolean | null;
      /** Gives a sample the same draw in every epoch. */
      seed?: number | null;
    };
    /** Joins entries along one axis. */
    "pipeline.ConcatTensor": {
      items: readonly (string)[];
      target_key: string;
      /** The axis; negative ones count from the last. Default: `0`. */
      dim?: number | null;
    };
    /** Adds an array `[rows, feature_dim]` that holds one value. */
    "pipeline.DefaultTensor": {
      /** The name of the new array. */
      item_key_name: string;
      feature_dim: number;
      /** The number of rows. */
      size?: number | null;
      /** An entry whose number of rows it takes. */
      matching_item_key?: string | null;
      /** Default: `0`. */
      default_value?: number | null;
    };
    /** Keeps the rows at which `item` lies within all of the given bounds, which are inclusive. */
    "pipeline.DropOutliers": {
      /** Has one value a row. */
      item: string;
      /** Lose the same rows. Default: `[]`. */
      affected_items?: readonly (string)[] | null;
      min_value?: number | null;
      max_value?: number | null;
      min_quantile?: number | null;
      max_quantile?: number | null;
    };
    /** Gives entries a second name. */
    "pipeline.DuplicateKeys": {
      /** For each source, its target. */
      key_map: { readonly [key: string]: string };
    };
    /** (x - mean) / std on one entry of a sample. */
    "pipeline.MomentNormalization": {
      item: string;
      mean?: number | readonly (number)[] | null;
      std?: number | readonly (number)[] | null;
      logmean?: number | readonly (number)[] | null;
      logstd?: number | readonly (number)[] | null;
      /** First maps x to sign(x) · ln(1 + |x|), and takes `logmean` and `logstd`. Default: `false`. */
      logscale?: boolean | null;
    };
    /** Keeps the same random rows of all `items`, in random order. */
    "pipeline.PointSampling": {
      items: readonly (string)[];
      num_points: number;
      /** Gives a sample the same draw in every epoch. */
      seed?: number | null;
    };
    /** Maps a box to [0, scale]. Positions outside it are extrapolated. */
    "pipeline.PositionNormalization": {
      items: readonly (string)[];
      raw_pos_min: number | readonly (number)[];
      raw_pos_max: number | readonly (number)[];
      /** Default: `1000`. */
      scale?: number | null;
    };
    /** Renames entries of a sample. */
    "pipeline.RenameKeys": {
      /** For each source, its target. */
      key_map: { readonly [key: string]: string };
    };
    /** Replaces one entry by copies under other names. */
    "pipeline.ReplaceKey": {
      source_key: string;
      target_keys: readonly (string)[];
    };
    /** Adds the numbers of random rows of `item`. */
    "pipeline.SupernodeSampling": {
      item: string;
      num_supernodes: number;
      /** Default: `"supernode_idx"`. */
      supernode_idx_key?: string | null;
      /** Each `x` gives its values at those rows as `supernode_x`. Default: `[]`. */
      items_at_supernodes?: readonly (string)[] | null;
      /** Gives a sample the same draw in every epoch. */
      seed?: number | null;
    };
  };
  /** The kinds of `collators`. */
  collators: {
    /** Joins the rows of all samples, whose numbers may differ. */
    "pipeline.ConcatSparseTensorCollator": {
      items: readonly (string)[];
      /** Adds the number of each row's sample. Default: `false`. */
      create_batch_idx?: boolean | null;
      /** Default: `"batch_idx"`. */
      batch_idx_key?: string | null;
    };
    /** Stacks entries along a new first axis. */
    "pipeline.DefaultCollator": {
      /** Default: `[]`. */
      items?: readonly (string)[] | null;
      /** Stacked if the first sample has them. Default: `[]`. */
      optional_items?: readonly (string)[] | null;
    };
    /** Pads positions with zeros to the longest sample and joins the rows of their targets. If it padded, `unbatch_mask_<position_item>` marks the real rows. */
    "pipeline.FieldDecoderCollator": {
      position_item: string;
      /** Default: `[]`. */
      target_items?: readonly (string)[] | null;
    };
    /** Joins row numbers so that they point into the joined rows of another entry. */
    "pipeline.SparseTensorOffsetCollator": {
      item: string;
      /** The entry whose rows `item` numbers. */
      offset_key: string;
    };
  };
  /** The kinds of `batchProcessors`. */
  batchProcessors: {
    /** (x - mean) / std on entries of a batch. */
    "pipeline.BatchMomentNormalization": {
      items: readonly (string)[];
      mean?: number | readonly (number)[] | null;
      std?: number | readonly (number)[] | null;
      logmean?: number | readonly (number)[] | null;
      logstd?: number | readonly (number)[] | null;
      /** First maps x to sign(x) · ln(1 + |x|), and takes `logmean` and `logstd`. Default: `false`. */
      logscale?: boolean | null;
    };
    /** Maps a box to [0, scale]. Positions outside it are extrapolated. */
    "pipeline.BatchPositionNormalization": {
      items: readonly (string)[];
      raw_pos_min: number | readonly (number)[];
      raw_pos_max: number | readonly (number)[];
      /** Default: `1000`. */
      scale?: number | null;
    };
    /** Renames entries of a batch. */
    "pipeline.BatchRenameKeys": {
      /** For each source, its target. */
      key_map: { readonly [key: string]: string };
    };
    /** Cutmix within a batch. */
    "wrappers.BatchCutmix": {
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `1`. */
      alpha?: number | null;
      /** The chance to mix. Default: `1`. */
      p?: number | null;
      /** The property to mix. Default: `"x"`. */
      input?: string | number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** Required unless the labels are vectors already. */
      num_classes?: number | null;
      /** A sample's partner: its mirror in the batch, the one before it, or a random one. Default: `"flip"`. */
      shuffle_mode?: "flip" | "roll" | "random" | null;
      /** Whether a mix is drawn for the batch or for each sample. Default: `"batch"`. */
      lamb_mode?: "batch" | "sample" | null;
    };
    /** Mixup or cutmix within a batch. */
    "wrappers.BatchMix": {
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `0.8`. */
      mixup_alpha?: number | null;
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `1`. */
      cutmix_alpha?: number | null;
      /** Cutmix's share of the mixes. Default: `0.5`. */
      cutmix_p?: number | null;
      /** The chance to mix. Default: `1`. */
      p?: number | null;
      /** The property to mix. Default: `"x"`. */
      input?: string | number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** Required unless the labels are vectors already. */
      num_classes?: number | null;
      /** A sample's partner: its mirror in the batch, the one before it, or a random one. Default: `"flip"`. */
      shuffle_mode?: "flip" | "roll" | "random" | null;
      /** Whether a mix is drawn for the batch or for each sample. Default: `"batch"`. */
      lamb_mode?: "batch" | "sample" | null;
    };
    /** Mixup within a batch. */
    "wrappers.BatchMixup": {
      /** A sample's own share is drawn from Beta(alpha, alpha). Default: `0.8`. */
      alpha?: number | null;
      /** The chance to mix. Default: `1`. */
      p?: number | null;
      /** The property to mix. Default: `"x"`. */
      input?: string | number | null;
      /** The property that holds the label. Default: `"class"`. */
      property?: string | number | null;
      /** Required unless the labels are vectors already. */
      num_classes?: number | null;
      /** A sample's partner: its mirror in the batch, the one before it, or a random one. Default: `"flip"`. */
      shuffle_mode?: "flip" | "roll" | "random" | null;
      /** Whether a mix is drawn for the batch or for each sample. Default: `"batch"`. */
      lamb_mode?: "batch" | "sample" | null;
    };
  };
  /** The kinds of `pipelines`. */
  pipelines: {
    /** Draws points from each sample's surface and volume and stacks them with their features and targets. */
    "aero.Pipeline": {
      data_specs: {
        /** Default: `3`. */
        position_dim?: number | null;
        /** Fields to predict on the surface, such as `pressure: 1`. Default: `{}`. */
        surface_output_dims?: { readonly [key: string]: number } | null;
        /** Fields to predict in the volume, such as `velocity: 3`. Default: `{}`. */
        volume_output_dims?: { readonly [key: string]: number } | null;
        /** Properties that become surface features, such as `surface_normals: 3`. Default: `{}`. */
        surface_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties that become volume features. Default: `{}`. */
        volume_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties with one vector for each sample. Default: `{}`. */
        conditioning_dims?: { readonly [key: string]: number } | null;
        /** Whether the features are used. Default: `false`. */
        use_physics_features?: boolean | null;
      };
      /** Input points on the surface. Unset means all, if it has outputs or supernodes. */
      num_surface_points?: number | null;
      /** Input points in the volume. Unset means all, if it has outputs. */
      num_volume_points?: number | null;
      /** Further surface points, at which the targets then lie. Default: `0`. */
      num_surface_queries?: number | null;
      /** Further volume points, at which the targets then lie. Default: `0`. */
      num_volume_queries?: number | null;
      /** If false, the queries are the input points. Default: `true`. */
      sample_query_points?: boolean | null;
      /** Supernodes among the surface's input points, which then form one flat cloud. Default: `0`. */
      num_supernodes?: number | null;
      /** Anchors on the surface, in place of input points and queries. Default: `0`. */
      num_surface_anchor_points?: number | null;
      /** Anchors in the volume. Default: `0`. */
      num_volume_anchor_points?: number | null;
      /** With anchors: surface points that describe the shape. Unset means all. */
      num_geometry_points?: number | null;
      /** With anchors: supernodes among the geometry's points. Default: `0`. */
      num_geometry_supernodes?: number | null;
      /** Adds the features. As in `data_specs` by default. */
      use_physics_features?: boolean | null;
      /** The feature `surface_sdf` is 0 normalized by `volume_sdf_mean` and `volume_sdf_std` from here. Default: `{}`. */
      dataset_statistics?: { readonly [key: string]: number | readonly (number)[] | null } | null;
      /** Gives a sample the same points in every epoch. */
      seed?: number | null;
      /** Run on each sample first. Default: `[]`. */
      sample_processors?: readonly (KindSlot<"processors">)[] | null;
      /** Also loaded, for sample processors that do not declare what they read. Default: `[]`. */
      extra_properties?: readonly (string)[] | null;
    };
    /** Runs sample processors on each sample, then collators on all samples, then batch processors. */
    "pipeline.MultiStage": {
      /** Default: `[]`. */
      sample_processors?: readonly (KindSlot<"processors">)[] | null;
      /** Their arrays are merged, and what none collates is dropped. Without any, all entries are stacked. Default: `[]`. */
      collators?: readonly (KindSlot<"collators">)[] | null;
      /** Default: `[]`. */
      batch_processors?: readonly (KindSlot<"batchProcessors">)[] | null;
    };
    /** Transforms images straight into their batch, which spares a copy, and stacks all else. */
    "transforms.Pipeline": {
      transform: readonly (KindSlot<"transforms">)[] | KindSlot<"transforms">;
      /** The property to transform. Default: `"x"`. */
      property?: string | number | null;
      /** Default: `[]`. */
      batch_processors?: readonly (KindSlot<"batchProcessors">)[] | null;
    };
    "tutorial.pipeline.AeroMultistagePipeline": BuiltinKinds["pipelines"]["aero.Pipeline"];
  };
  /** The kinds of `samplers`. */
  samplers: {
    /** All samples, in another order in each epoch. */
    "samplers.Random": unknown;
    /** A random order in which each sample comes several times in a row, cut to the length of the dataset. */
    "samplers.RepeatedAugmentation": {
      num_repeats: number;
    };
    /** All samples in their order. */
    "samplers.Sequential": unknown;
    /** One rank's share of another sampler, whose positions are dealt out in turn. */
    "samplers.Sharded": {
      sampler: KindSlot<"samplers">;
      rank: number;
      world_size: number;
      /** A last round that does not reach all ranks leaves them uneven, is padded from the start, or is dropped. Default: `"uneven"`. */
      tail?: "uneven" | "pad" | "drop" | null;
    };
    /** Draws samples with chances in proportion to their weights. */
    "samplers.Weighted": {
      /** One weight for each sample. */
      weights?: readonly (number)[] | null;
      /** The property that holds each sample's weight. */
      property?: string | null;
      /** A label, such as `class`, whose values are to be drawn equally often. Unlabeled samples are never drawn. */
      balance?: string | null;
      /** Draws in an epoch; the length of the dataset by default. */
      num_samples?: number | null;
      /** Whether a sample can come twice in an epoch. Default: `true`. */
      replacement?: boolean | null;
    };
  };
  /** The kinds of `models`. */
  models: {
    /** Surface and volume points attend to a few anchor points and to the pooled geometry. */
    "models.ABUPT": {
      /** The width of a token. */
      hidden_dim: number;
      /** Must divide hidden_dim. Needed in the model or in each block. */
      num_heads?: number | null;
      /** The width of a block's MLP over hidden_dim; 4 by default. */
      mlp_expansion_factor?: number | null;
      data_specs: {
        /** Default: `3`. */
        position_dim?: number | null;
        /** Fields to predict on the surface, such as `pressure: 1`. Default: `{}`. */
        surface_output_dims?: { readonly [key: string]: number } | null;
        /** Fields to predict in the volume, such as `velocity: 3`. Default: `{}`. */
        volume_output_dims?: { readonly [key: string]: number } | null;
        /** Properties that become surface features, such as `surface_normals: 3`. Default: `{}`. */
        surface_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties that become volume features. Default: `{}`. */
        volume_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties with one vector for each sample. Default: `{}`. */
        conditioning_dims?: { readonly [key: string]: number } | null;
        /** Whether the features are used. Default: `false`. */
        use_physics_features?: boolean | null;
      };
      /** How a Transolver embeds positions. Other models only declare the weights, as Noether's do. Default: `"sincos"`. */
      position_projection?: "sincos" | "linear" | null;
      /** Only declares a second pair of MLPs, as Noether's model does. Set it to false in a new model. Default: `true`. */
      use_bias_layers?: boolean | null;
      /** Only declares the weights of a second head, as Noether's models do. Default: `false`. */
      use_output_projection?: boolean | null;
      /** How supernodes sum up the points around them. Set radius or k. */
      supernode_pooling_config: {
        /** That of the model. */
        hidden_dim?: number | null;
        /** The position_dim of data_specs. */
        input_dim?: number | null;
        /** Neighbours lie this far away or less, in normalized units. */
        radius?: number | null;
        /** In place of a radius: the number of nearest neighbours. */
        k?: number | null;
        /** The most neighbours within the radius; the first points win. Default: `32`. */
        max_degree?: number | null;
        /** What an edge knows: both of its ends, their offset, or all three. Default: `"abspos"`. */
        spool_pos_mode?: "abspos" | "relpos" | "absrelpos" | null;
        /** identity needs relpos. Default: `"mlp"`. */
        message_mode?: "mlp" | "linear" | "identity" | null;
        /** Default: `"mean"`. */
        aggregation?: "mean" | "sum" | null;
        /** Joins the result with the supernode's position. Default: `true`. */
        readd_supernode_pos?: boolean | null;
        /** Set it to the width of surface_features to pool those too. */
        input_features_dim?: number | null;
        /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
        init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      };
      /** A field that it leaves out is the model's field of the same name, if there is one. */
      transformer_block_config?: {
        /** That of the model. */
        hidden_dim?: number | null;
        /** Must divide hidden_dim. Needed in the model or in each block. */
        num_heads?: number | null;
        /** The width of a block's MLP over hidden_dim; 4 by default. */
        mlp_expansion_factor?: number | null;
        /** The width of the MLP, in place of mlp_expansion_factor. */
        mlp_hidden_dim?: number | null;
        /** Must be dot_product. */
        attention_constructor?: "dot_product" | null;
        attention_arguments?: {
          /** For both Transolver attentions; 512 by default. */
          num_slices?: number | null;
          /** On the probabilities and on the output; 0 by default. */
          dropout?: number | null;
          /** Accepted, but without effect. */
          use_gumbel_softmax?: boolean | null;
          /** Accepted, but without effect. */
          use_adaptive_temperature?: boolean | null;
          /** Accepted, but without effect. */
          use_overparameterization?: boolean | null;
          /** Accepted, but without effect. */
          temperature_activation?: string | null;
        } | null;
        /** Must be true. */
        use_rope?: true | null;
        /** Scales each branch by a learned vector that starts at this value. */
        layerscale?: number | null;
        /** The share of samples that skip a branch in training; 0 by default. */
        drop_path?: number | null;
        /** Conditions the block on the inputs of data_specs.conditioning_dims, whose total it must be. */
        condition_dim?: number | null;
        /** Whether linear layers and norms have biases; true by default. */
        bias?: boolean | null;
        /** Of the norms; 1e-6 by default. */
        eps?: number | null;
        /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
        init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      } | null;
      /** The number of blocks over the supernodes. Default: `1`. */
      geometry_depth?: number | null;
      /** What tokens see in each block: the geometry, or the anchors of their own branch, of the other one, or of both. */
      physics_blocks: readonly ("perceiver" | "shared" | "cross" | "joint")[];
      /** Further blocks of the surface branch alone. Default: `1`. */
      num_surface_blocks?: number | null;
      /** Further blocks of the volume branch alone. Default: `1`. */
      num_volume_blocks?: number | null;
      /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
      init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      /** Accepted, but without effect. */
      drop_path_rate?: number | null;
    };
    /** A Transformer in two parts, each with its own optimizer. It reads no features. */
    "models.CompositeTransformer": {
      /** The width of a token. */
      hidden_dim: number;
      /** Must divide hidden_dim. */
      num_heads: number;
      /** The width of a block's MLP over hidden_dim; 4 by default. */
      mlp_expansion_factor?: number | null;
      data_specs: {
        /** Default: `3`. */
        position_dim?: number | null;
        /** Fields to predict on the surface, such as `pressure: 1`. Default: `{}`. */
        surface_output_dims?: { readonly [key: string]: number } | null;
        /** Fields to predict in the volume, such as `velocity: 3`. Default: `{}`. */
        volume_output_dims?: { readonly [key: string]: number } | null;
        /** Properties that become surface features, such as `surface_normals: 3`. Default: `{}`. */
        surface_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties that become volume features. Default: `{}`. */
        volume_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties with one vector for each sample. Default: `{}`. */
        conditioning_dims?: { readonly [key: string]: number } | null;
        /** Whether the features are used. Default: `false`. */
        use_physics_features?: boolean | null;
      };
      /** Rotary position embedding. Default: `true`. */
      use_rope?: boolean | null;
      /** An MLP for each domain, and the first blocks. */
      low_level_blocks: {
        /** Names the part in metrics; its key by default. */
        name?: string | number | null;
        /** The number of blocks. */
        depth: number;
        /** The model's by default. */
        optimizer_config?: KindSlot<"optimizers"> | null;
        /** The model's by default. */
        is_frozen?: boolean | null;
      };
      /** The last blocks, and the head. */
      high_level_blocks: {
        /** Names the part in metrics; its key by default. */
        name?: string | number | null;
        /** The number of blocks. */
        depth: number;
        /** The model's by default. */
        optimizer_config?: KindSlot<"optimizers"> | null;
        /** The model's by default. */
        is_frozen?: boolean | null;
      };
    };
    /** Every point attends to every other, at a cost that grows with the square of their number. */
    "models.Transformer": {
      /** The width of a token. */
      hidden_dim: number;
      /** Must divide hidden_dim. Needed in the model or in each block. */
      num_heads?: number | null;
      /** The width of a block's MLP over hidden_dim; 4 by default. */
      mlp_expansion_factor?: number | null;
      data_specs: {
        /** Default: `3`. */
        position_dim?: number | null;
        /** Fields to predict on the surface, such as `pressure: 1`. Default: `{}`. */
        surface_output_dims?: { readonly [key: string]: number } | null;
        /** Fields to predict in the volume, such as `velocity: 3`. Default: `{}`. */
        volume_output_dims?: { readonly [key: string]: number } | null;
        /** Properties that become surface features, such as `surface_normals: 3`. Default: `{}`. */
        surface_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties that become volume features. Default: `{}`. */
        volume_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties with one vector for each sample. Default: `{}`. */
        conditioning_dims?: { readonly [key: string]: number } | null;
        /** Whether the features are used. Default: `false`. */
        use_physics_features?: boolean | null;
      };
      /** How a Transolver embeds positions. Other models only declare the weights, as Noether's do. Default: `"sincos"`. */
      position_projection?: "sincos" | "linear" | null;
      /** Must be true. Default: `true`. */
      use_bias_layers?: true | null;
      /** Must be true. Default: `true`. */
      use_output_projection?: true | null;
      /** The number of blocks. */
      depth: number;
      /** A field that it leaves out is the model's field of the same name, if there is one. */
      transformer_block_config?: {
        /** That of the model. */
        hidden_dim?: number | null;
        /** Must divide hidden_dim. Needed in the model or in each block. */
        num_heads?: number | null;
        /** The width of a block's MLP over hidden_dim; 4 by default. */
        mlp_expansion_factor?: number | null;
        /** The width of the MLP, in place of mlp_expansion_factor. */
        mlp_hidden_dim?: number | null;
        /** The model's, or else dot_product. */
        attention_constructor?: "dot_product" | "transolver" | "transolver_plusplus" | null;
        attention_arguments?: {
          /** For both Transolver attentions; 512 by default. */
          num_slices?: number | null;
          /** On the probabilities and on the output; 0 by default. */
          dropout?: number | null;
          /** Accepted, but without effect. */
          use_gumbel_softmax?: boolean | null;
          /** Accepted, but without effect. */
          use_adaptive_temperature?: boolean | null;
          /** Accepted, but without effect. */
          use_overparameterization?: boolean | null;
          /** Accepted, but without effect. */
          temperature_activation?: string | null;
        } | null;
        /** Rotary position embedding, for dot-product attention. */
        use_rope?: boolean | null;
        /** Scales each branch by a learned vector that starts at this value. */
        layerscale?: number | null;
        /** The share of samples that skip a branch in training; 0 by default. */
        drop_path?: number | null;
        /** Conditions the block on the inputs of data_specs.conditioning_dims, whose total it must be. */
        condition_dim?: number | null;
        /** Whether linear layers and norms have biases; true by default. */
        bias?: boolean | null;
        /** Of the norms; 1e-6 by default. */
        eps?: number | null;
        /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
        init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      } | null;
      /** Rotary position embedding, for dot-product attention. */
      use_rope?: boolean | null;
    };
    /** Transolver and Transolver++: points attend to each other through a few learned slices, at a linear cost. */
    "models.Transolver": {
      /** The width of a token. */
      hidden_dim: number;
      /** Must divide hidden_dim. Needed in the model or in each block. */
      num_heads?: number | null;
      /** The width of a block's MLP over hidden_dim; 4 by default. */
      mlp_expansion_factor?: number | null;
      data_specs: {
        /** Default: `3`. */
        position_dim?: number | null;
        /** Fields to predict on the surface, such as `pressure: 1`. Default: `{}`. */
        surface_output_dims?: { readonly [key: string]: number } | null;
        /** Fields to predict in the volume, such as `velocity: 3`. Default: `{}`. */
        volume_output_dims?: { readonly [key: string]: number } | null;
        /** Properties that become surface features, such as `surface_normals: 3`. Default: `{}`. */
        surface_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties that become volume features. Default: `{}`. */
        volume_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties with one vector for each sample. Default: `{}`. */
        conditioning_dims?: { readonly [key: string]: number } | null;
        /** Whether the features are used. Default: `false`. */
        use_physics_features?: boolean | null;
      };
      /** How a Transolver embeds positions. Other models only declare the weights, as Noether's do. Default: `"sincos"`. */
      position_projection?: "sincos" | "linear" | null;
      /** Must be true. Default: `true`. */
      use_bias_layers?: true | null;
      /** Must be true. Default: `true`. */
      use_output_projection?: true | null;
      /** The number of blocks. */
      depth: number;
      /** A field that it leaves out is the model's field of the same name, if there is one. */
      transformer_block_config?: {
        /** That of the model. */
        hidden_dim?: number | null;
        /** Must divide hidden_dim. Needed in the model or in each block. */
        num_heads?: number | null;
        /** The width of a block's MLP over hidden_dim; 4 by default. */
        mlp_expansion_factor?: number | null;
        /** The width of the MLP, in place of mlp_expansion_factor. */
        mlp_hidden_dim?: number | null;
        /** The model's, or else dot_product. */
        attention_constructor?: "dot_product" | "transolver" | "transolver_plusplus" | null;
        attention_arguments?: {
          /** For both Transolver attentions; 512 by default. */
          num_slices?: number | null;
          /** On the probabilities and on the output; 0 by default. */
          dropout?: number | null;
          /** Accepted, but without effect. */
          use_gumbel_softmax?: boolean | null;
          /** Accepted, but without effect. */
          use_adaptive_temperature?: boolean | null;
          /** Accepted, but without effect. */
          use_overparameterization?: boolean | null;
          /** Accepted, but without effect. */
          temperature_activation?: string | null;
        } | null;
        /** Rotary position embedding, for dot-product attention. */
        use_rope?: boolean | null;
        /** Scales each branch by a learned vector that starts at this value. */
        layerscale?: number | null;
        /** The share of samples that skip a branch in training; 0 by default. */
        drop_path?: number | null;
        /** Conditions the block on the inputs of data_specs.conditioning_dims, whose total it must be. */
        condition_dim?: number | null;
        /** Whether linear layers and norms have biases; true by default. */
        bias?: boolean | null;
        /** Of the norms; 1e-6 by default. */
        eps?: number | null;
        /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
        init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      } | null;
      /** transolver_plusplus by default if that is the model's name, else transolver. */
      attention_constructor?: "dot_product" | "transolver" | "transolver_plusplus" | null;
      attention_arguments?: {
        /** For both Transolver attentions; 512 by default. */
        num_slices?: number | null;
        /** On the probabilities and on the output; 0 by default. */
        dropout?: number | null;
        /** Accepted, but without effect. */
        use_gumbel_softmax?: boolean | null;
        /** Accepted, but without effect. */
        use_adaptive_temperature?: boolean | null;
        /** Accepted, but without effect. */
        use_overparameterization?: boolean | null;
        /** Accepted, but without effect. */
        temperature_activation?: string | null;
      } | null;
      /** Accepted, but without effect. */
      use_gumbel_softmax?: boolean | null;
      /** Accepted, but without effect. */
      use_adaptive_temperature?: boolean | null;
      /** Accepted, but without effect. */
      use_overparameterization?: boolean | null;
      /** Accepted, but without effect. */
      temperature_activation?: string | null;
    };
    /** Pools a surface into supernodes, mixes them, and predicts fields at any position. */
    "models.UPT": {
      /** The width of a token. */
      hidden_dim: number;
      /** Must divide hidden_dim. Needed in the model or in each block. */
      num_heads?: number | null;
      /** The width of a block's MLP over hidden_dim; 4 by default. */
      mlp_expansion_factor?: number | null;
      data_specs: {
        /** Default: `3`. */
        position_dim?: number | null;
        /** Fields to predict on the surface, such as `pressure: 1`. Default: `{}`. */
        surface_output_dims?: { readonly [key: string]: number } | null;
        /** Fields to predict in the volume, such as `velocity: 3`. Default: `{}`. */
        volume_output_dims?: { readonly [key: string]: number } | null;
        /** Properties that become surface features, such as `surface_normals: 3`. Default: `{}`. */
        surface_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties that become volume features. Default: `{}`. */
        volume_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties with one vector for each sample. Default: `{}`. */
        conditioning_dims?: { readonly [key: string]: number } | null;
        /** Whether the features are used. Default: `false`. */
        use_physics_features?: boolean | null;
      };
      /** How a Transolver embeds positions. Other models only declare the weights, as Noether's do. Default: `"sincos"`. */
      position_projection?: "sincos" | "linear" | null;
      /** Sends each domain's tokens through an MLP of its own. Default: `true`. */
      use_bias_layers?: boolean | null;
      /** Only declares the weights of a second head, as Noether's models do. Default: `false`. */
      use_output_projection?: boolean | null;
      /** The number of blocks over the supernodes. */
      approximator_depth: number;
      /** Rotary position embedding in all blocks; false by default. */
      use_rope?: boolean | null;
      /** How supernodes sum up the points around them. Set radius or k. */
      supernode_pooling_config: {
        /** That of the model. */
        hidden_dim?: number | null;
        /** The position_dim of data_specs. */
        input_dim?: number | null;
        /** Neighbours lie this far away or less, in normalized units. */
        radius?: number | null;
        /** In place of a radius: the number of nearest neighbours. */
        k?: number | null;
        /** The most neighbours within the radius; the first points win. Default: `32`. */
        max_degree?: number | null;
        /** What an edge knows: both of its ends, their offset, or all three. Default: `"abspos"`. */
        spool_pos_mode?: "abspos" | "relpos" | "absrelpos" | null;
        /** identity needs relpos. Default: `"mlp"`. */
        message_mode?: "mlp" | "linear" | "identity" | null;
        /** Default: `"mean"`. */
        aggregation?: "mean" | "sum" | null;
        /** Joins the result with the supernode's position. Default: `true`. */
        readd_supernode_pos?: boolean | null;
        /** Set it to the width of surface_features to pool those too. */
        input_features_dim?: number | null;
        /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
        init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      };
      /** The blocks over the supernodes. A field that it leaves out is the model's field of the same name, if there is one. */
      approximator_config?: {
        /** That of the model. */
        hidden_dim?: number | null;
        /** Must divide hidden_dim. Needed in the model or in each block. */
        num_heads?: number | null;
        /** The width of a block's MLP over hidden_dim; 4 by default. */
        mlp_expansion_factor?: number | null;
        /** The width of the MLP, in place of mlp_expansion_factor. */
        mlp_hidden_dim?: number | null;
        /** The model's, or else dot_product. */
        attention_constructor?: "dot_product" | "transolver" | "transolver_plusplus" | null;
        attention_arguments?: {
          /** For both Transolver attentions; 512 by default. */
          num_slices?: number | null;
          /** On the probabilities and on the output; 0 by default. */
          dropout?: number | null;
          /** Accepted, but without effect. */
          use_gumbel_softmax?: boolean | null;
          /** Accepted, but without effect. */
          use_adaptive_temperature?: boolean | null;
          /** Accepted, but without effect. */
          use_overparameterization?: boolean | null;
          /** Accepted, but without effect. */
          temperature_activation?: string | null;
        } | null;
        /** Rotary position embedding, for dot-product attention. */
        use_rope?: boolean | null;
        /** Scales each branch by a learned vector that starts at this value. */
        layerscale?: number | null;
        /** The share of samples that skip a branch in training; 0 by default. */
        drop_path?: number | null;
        /** Conditions the block on the inputs of data_specs.conditioning_dims, whose total it must be. */
        condition_dim?: number | null;
        /** Whether linear layers and norms have biases; true by default. */
        bias?: boolean | null;
        /** Of the norms; 1e-6 by default. */
        eps?: number | null;
        /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
        init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      } | null;
      /** Default: `{}`. */
      decoder_config?: {
        /** Default: `1`. */
        depth?: number | null;
        /** Accepted, but without effect. */
        input_dim?: number | null;
        /** The blocks in which queries read the supernodes. A field that it leaves out is the model's field of the same name, if there is one. */
        perceiver_block_config?: {
          /** That of the model. */
          hidden_dim?: number | null;
          /** Must divide hidden_dim. Needed in the model or in each block. */
          num_heads?: number | null;
          /** The width of a block's MLP over hidden_dim; 4 by default. */
          mlp_expansion_factor?: number | null;
          /** The width of the MLP, in place of mlp_expansion_factor. */
          mlp_hidden_dim?: number | null;
          /** Accepted, but without effect. */
          attention_constructor?: "dot_product" | "perceiver" | null;
          attention_arguments?: {
            /** For both Transolver attentions; 512 by default. */
            num_slices?: number | null;
            /** On the probabilities and on the output; 0 by default. */
            dropout?: number | null;
            /** Accepted, but without effect. */
            use_gumbel_softmax?: boolean | null;
            /** Accepted, but without effect. */
            use_adaptive_temperature?: boolean | null;
            /** Accepted, but without effect. */
            use_overparameterization?: boolean | null;
            /** Accepted, but without effect. */
            temperature_activation?: string | null;
          } | null;
          /** Rotary position embedding, for dot-product attention. */
          use_rope?: boolean | null;
          /** Scales each branch by a learned vector that starts at this value. */
          layerscale?: number | null;
          /** The share of samples that skip a branch in training; 0 by default. */
          drop_path?: number | null;
          /** Conditions the block on the inputs of data_specs.conditioning_dims, whose total it must be. */
          condition_dim?: number | null;
          /** Whether linear layers and norms have biases; true by default. */
          bias?: boolean | null;
          /** Of the norms; 1e-6 by default. */
          eps?: number | null;
          /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
          init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
          /** The model's hidden_dim. */
          kv_dim?: number | null;
        } | null;
      } | null;
      /** Accepted, but without effect. */
      bias_layers?: boolean | null;
    };
    /** A vision transformer that maps images x [batch, channels, height, width] to logits. */
    "models.ViT": {
      /** The side of a square image, or [height, width]. */
      image_size: number | readonly (number)[];
      /** Default: `3`. */
      channels?: number | null;
      /** The side of a patch; it must divide both sides of the image. */
      patch_size: number;
      /** The width of a token. */
      hidden_dim: number;
      /** The number of blocks. */
      depth: number;
      /** Must divide hidden_dim. */
      num_heads: number;
      num_classes: number;
      /** The width of a block's MLP over hidden_dim. Default: `4`. */
      mlp_expansion_factor?: number | null;
      /** On the embedded patches and in the attention. Default: `0`. */
      dropout?: number | null;
      /** The share of samples that skip a branch in training. Default: `0`. */
      drop_path?: number | null;
      /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
      init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
    };
    "tutorial.model.ABUPT": BuiltinKinds["models"]["models.ABUPT"];
    "tutorial.model.CompositeTransformer": BuiltinKinds["models"]["models.CompositeTransformer"];
    "tutorial.model.Transformer": BuiltinKinds["models"]["models.Transformer"];
    /** Transolver and Transolver++: points attend to each other through a few learned slices, at a linear cost. */
    "tutorial.model.Transolver": {
      /** The width of a token. */
      hidden_dim: number;
      /** Must divide hidden_dim. Needed in the model or in each block. */
      num_heads?: number | null;
      /** The width of a block's MLP over hidden_dim; 4 by default. */
      mlp_expansion_factor?: number | null;
      data_specs: {
        /** Default: `3`. */
        position_dim?: number | null;
        /** Fields to predict on the surface, such as `pressure: 1`. Default: `{}`. */
        surface_output_dims?: { readonly [key: string]: number } | null;
        /** Fields to predict in the volume, such as `velocity: 3`. Default: `{}`. */
        volume_output_dims?: { readonly [key: string]: number } | null;
        /** Properties that become surface features, such as `surface_normals: 3`. Default: `{}`. */
        surface_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties that become volume features. Default: `{}`. */
        volume_feature_dim?: { readonly [key: string]: number } | null;
        /** Properties with one vector for each sample. Default: `{}`. */
        conditioning_dims?: { readonly [key: string]: number } | null;
        /** Whether the features are used. Default: `false`. */
        use_physics_features?: boolean | null;
      };
      /** How a Transolver embeds positions. Other models only declare the weights, as Noether's do. Default: `"sincos"`. */
      position_projection?: "sincos" | "linear" | null;
      /** Must be true. Default: `true`. */
      use_bias_layers?: true | null;
      /** Must be true. Default: `true`. */
      use_output_projection?: true | null;
      /** The number of blocks. */
      depth: number;
      /** A field that it leaves out is the model's field of the same name, if there is one. */
      transformer_block_config?: {
        /** That of the model. */
        hidden_dim?: number | null;
        /** Must divide hidden_dim. Needed in the model or in each block. */
        num_heads?: number | null;
        /** The width of a block's MLP over hidden_dim; 4 by default. */
        mlp_expansion_factor?: number | null;
        /** The width of the MLP, in place of mlp_expansion_factor. */
        mlp_hidden_dim?: number | null;
        /** The model's, or else dot_product. */
        attention_constructor?: "dot_product" | "transolver" | "transolver_plusplus" | null;
        attention_arguments?: {
          /** For both Transolver attentions; 512 by default. */
          num_slices?: number | null;
          /** On the probabilities and on the output; 0 by default. */
          dropout?: number | null;
          /** Accepted, but without effect. */
          use_gumbel_softmax?: boolean | null;
          /** Accepted, but without effect. */
          use_adaptive_temperature?: boolean | null;
          /** Accepted, but without effect. */
          use_overparameterization?: boolean | null;
          /** Accepted, but without effect. */
          temperature_activation?: string | null;
        } | null;
        /** Rotary position embedding, for dot-product attention. */
        use_rope?: boolean | null;
        /** Scales each branch by a learned vector that starts at this value. */
        layerscale?: number | null;
        /** The share of samples that skip a branch in training; 0 by default. */
        drop_path?: number | null;
        /** Conditions the block on the inputs of data_specs.conditioning_dims, whose total it must be. */
        condition_dim?: number | null;
        /** Whether linear layers and norms have biases; true by default. */
        bias?: boolean | null;
        /** Of the norms; 1e-6 by default. */
        eps?: number | null;
        /** How linear layers start; truncnormal002 by default. With -identity, each residual branch starts at 0. */
        init_weights?: "truncnormal002" | "truncnormal" | "truncnormal002-identity" | "torch" | "zeros" | null;
      } | null;
      /** transolver_plusplus by default if that is the model's name, else transolver. */
      attention_constructor?: "dot_product" | "transolver" | "transolver_plusplus" | null;
      attention_arguments?: {
        /** For both Transolver attentions; 512 by default. */
        num_slices?: number | null;
        /** On the probabilities and on the output; 0 by default. */
        dropout?: number | null;
        /** Accepted, but without effect. */
        use_gumbel_softmax?: boolean | null;
        /** Accepted, but without effect. */
        use_adaptive_temperature?: boolean | null;
        /** Accepted, but without effect. */
        use_overparameterization?: boolean | null;
        /** Accepted, but without effect. */
        temperature_activation?: string | null;
      } | null;
      /** Accepted, but without effect. */
      use_gumbel_softmax?: boolean | null;
      /** Accepted, but without effect. */
      use_adaptive_temperature?: boolean | null;
      /** Accepted, but without effect. */
      use_overparameterization?: boolean | null;
      /** Accepted, but without effect. */
      temperature_activation?: string | null;
    };
    "tutorial.model.UPT": BuiltinKinds["models"]["models.UPT"];
  };
  /** The kinds of `initializers`. */
  initializers: {
    /** Starts from the weights of another run or of a file, with the counters at 0. */
    "checkpoints.PreviousRun": {
      /** A run of Eddy's or Noether's under `output_path`. */
      run_id?: string | number | null;
      stage_name?: string | number | null;
      /** Where that run is, if not under this config's `output_path`. */
      output_path?: string | number | null;
      /** In place of `run_id`: the folder of a run or a checkpoint, or a `.safetensors`, `.th`, `.pt` or `.pth` file. */
      path?: string | number | null;
      /** `latest`, `best`, a position such as `E3`, or a map such as `{ epoch: 3 }`. Default: `"latest"`. */
      checkpoint_tag?: string | {
        epoch?: number | null;
        update?: number | null;
        sample?: number | null;
      } | null;
      /** Which model of a Noether run to read, or `MODEL.PART` for one part; this model's name by default. */
      model_name?: string | number | null;
      /** Stand-in weights to take, such as `ema=0.999`. */
      model_info?: string | number | null;
      /** Accepted for Noether's configs; no effect. */
      kwargs?: unknown | null;
      /** Accepted for Noether's configs; no effect. */
      pop_ckpt_kwargs_keys?: unknown | null;
      /** Also takes the optimizer's state. Default: `false`. */
      load_optim?: boolean | null;
      /** Stored tensors to drop, by full name. Default: `[]`. */
      keys_to_remove?: readonly (string)[] | null;
      /** Drops stored tensors whose name holds one of these. Default: `[]`. */
      patterns_to_remove?: readonly (string)[] | null;
      /** Default: `[]`. */
      patterns_to_rename?:
        | readonly ({
          src: string | number;
          /** Default: `""`. */
          dst?: string | null;
        })[]
        | null;
      /** Variables whose name holds one of these keep their fresh values. Default: `[]`. */
      patterns_to_instantiate?: readonly (string)[] | null;
    };
    /** Goes on from a full state of another run, as `resume_run_id` does, or from an epoch of a Noether run. */
    "checkpoints.Resume": {
      /** A run of Eddy's or Noether's under `output_path`. */
      run_id?: string | number | null;
      stage_name?: string | number | null;
      /** Where that run is, if not under this config's `output_path`. */
      output_path?: string | number | null;
      /** In place of `run_id`: the folder of a run or a checkpoint, or a `.safetensors`, `.th`, `.pt` or `.pth` file. */
      path?: string | number | null;
      /** `latest`, `best`, a position such as `E3`, or a map such as `{ epoch: 3 }`. Default: `"latest"`. */
      checkpoint_tag?: string | {
        epoch?: number | null;
        update?: number | null;
        sample?: number | null;
      } | null;
      /** Which model of a Noether run to read, or `MODEL.PART` for one part; this model's name by default. */
      model_name?: string | number | null;
      /** Stand-in weights to take, such as `ema=0.999`. */
      model_info?: string | number | null;
      /** Accepted for Noether's configs; no effect. */
      kwargs?: unknown | null;
      /** Accepted for Noether's configs; no effect. */
      pop_ckpt_kwargs_keys?: unknown | null;
      /** Default: `true`. */
      load_optim?: true | null;
    };
    "noether.core.initializers.PreviousRunInitializer": BuiltinKinds["initializers"]["checkpoints.PreviousRun"];
    "noether.core.initializers.ResumeInitializer": BuiltinKinds["initializers"]["checkpoints.Resume"];
  };
  /** The kinds of `losses`. */
  losses: {
    /** The mean squared error of one output. */
    "trainers.MeanSquaredError": {
      /** The model's output. */
      output: string;
      /** The batch key to compare it with. */
      target: string;
    };
    /** The relative L2 error of one output in physical units, averaged over samples. */
    "trainers.RelativeL2": {
      /** The model's output. */
      output: string;
      /** The batch key to compare it with. */
      target: string;
    };
    /** Cross-entropy against class numbers or soft labels. */
    "trainers.CrossEntropy": {
      /** The model's output. Default: `"logits"`. */
      output?: string | null;
      /** The batch key to compare it with. Default: `"class"`. */
      target?: string | null;
    };
  };
  /** The kinds of `optimizers`. */
  optimizers: {
    "noether.core.optimizer.Lion": BuiltinKinds["optimizers"]["optimizers.Lion"];
    /** Adam with decoupled weight decay. The optimizer of a config that names no kind. */
    "optimizers.AdamW": {
      /** Decay rates of the two moving averages. Default: `[0.9,0.999]`. */
      betas?: readonly (number)[] | null;
      /** Default: `1e-8`. */
      eps?: number | null;
    };
    /** Adam, with weight decay as an L2 penalty. */
    "optimizers.Adam": {
      /** Decay rates of the two moving averages. Default: `[0.9,0.999]`. */
      betas?: readonly (number)[] | null;
      /** Default: `1e-8`. */
      eps?: number | null;
    };
    /** Gradient descent, with weight decay as an L2 penalty. */
    "optimizers.SGD": {
      /** Default: `0`. */
      momentum?: number | null;
      /** Default: `false`. */
      nesterov?: boolean | null;
    };
    /** Steps by the sign of the momentum. */
    "optimizers.Lion": {
      /** Decay rates of the two moving averages. Default: `[0.9,0.99]`. */
      betas?: readonly (number)[] | null;
    };
    /** Orthogonalized momentum for the hidden weight matrices, and AdamW at the same rate for the rest. */
    "optimizers.Muon": {
      /** Default: `0.95`. */
      momentum?: number | null;
      /** Newton-Schulz iterations. Default: `5`. */
      ns_steps?: number | null;
      /** Decay rates of the two moving averages. Default: `[0.9,0.999]`. */
      betas?: readonly (number)[] | null;
      /** Default: `1e-8`. */
      eps?: number | null;
    };
    "torch.optim.Adam": BuiltinKinds["optimizers"]["optimizers.Adam"];
    "torch.optim.AdamW": BuiltinKinds["optimizers"]["optimizers.AdamW"];
    "torch.optim.SGD": BuiltinKinds["optimizers"]["optimizers.SGD"];
  };
  /** The kinds of `modifiers`. */
  modifiers: {
    "noether.core.optimizer.LrScaleByNameModifier": BuiltinKinds["modifiers"]["optimizers.LrScaleByName"];
    "noether.core.optimizer.WeightDecayByNameModifier": BuiltinKinds["modifiers"]["optimizers.WeightDecayByName"];
    /** Multiplies the learning rate of one parameter. */
    "optimizers.LrScaleByName": {
      /** The full name of one parameter. */
      name: string;
      scale: number;
    };
    /** Sets the weight decay of one parameter. */
    "optimizers.WeightDecayByName": {
      /** The full name of one parameter. */
      name: string;
      value: number;
    };
  };
  /** The kinds of `schedules`. */
  schedules: {
    "noether.core.schedules.ConstantSchedule": BuiltinKinds["schedules"]["schedules.Constant"];
    "noether.core.schedules.CosineDecreasingSchedule": BuiltinKinds["schedules"]["schedules.CosineDecreasing"];
    "noether.core.schedules.CosineIncreasingSchedule": BuiltinKinds["schedules"]["schedules.CosineIncreasing"];
    "noether.core.schedules.CustomSchedule": BuiltinKinds["schedules"]["schedules.Custom"];
    "noether.core.schedules.LinearDecreasingSchedule": BuiltinKinds["schedules"]["schedules.LinearDecreasing"];
    "noether.core.schedules.LinearIncreasingSchedule": BuiltinKinds["schedules"]["schedules.LinearIncreasing"];
    "noether.core.schedules.LinearWarmupCosineDecaySchedule":
      BuiltinKinds["schedules"]["schedules.LinearWarmupCosineDecay"];
    "noether.core.schedules.PolynomialDecreasingSchedule": BuiltinKinds["schedules"]["schedules.PolynomialDecreasing"];
    "noether.core.schedules.PolynomialIncreasingSchedule": BuiltinKinds["schedules"]["schedules.PolynomialIncreasing"];
    "noether.core.schedules.StepDecreasingSchedule": BuiltinKinds["schedules"]["schedules.StepDecreasing"];
    "noether.core.schedules.StepFixedSchedule": BuiltinKinds["schedules"]["schedules.StepFixed"];
    "noether.core.schedules.StepIntervalSchedule": BuiltinKinds["schedules"]["schedules.StepInterval"];
    /** A linear rise, then half a cosine wave down. */
    "schedules.LinearWarmupCosineDecay": {
      warmup_steps?: number | null;
      /** The warm-up as a fraction of the run. */
      warmup_percent?: number | null;
      /** Default: `0`. */
      start_value?: number | null;
      /** By default the value that the schedule replaces, such as `lr`. */
      max_value?: number | null;
      /** Default: `0.000001`. */
      end_value?: number | null;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** A straight line up. */
    "schedules.LinearIncreasing": {
      max_value: number;
      /** Default: `0`. */
      start_value?: number | null;
      /** Starts one step after the first value. Default: `false`. */
      exclude_first?: boolean | null;
      /** Ends one step before the last value. Default: `false`. */
      exclude_last?: boolean | null;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** A straight line down. */
    "schedules.LinearDecreasing": {
      max_value: number;
      /** Default: `0`. */
      end_value?: number | null;
      /** Starts one step after the first value. Default: `false`. */
      exclude_first?: boolean | null;
      /** Ends one step before the last value. Default: `false`. */
      exclude_last?: boolean | null;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** Half a cosine wave up. */
    "schedules.CosineIncreasing": {
      max_value: number;
      /** Default: `0`. */
      start_value?: number | null;
      /** Starts one step after the first value. Default: `false`. */
      exclude_first?: boolean | null;
      /** Ends one step before the last value. Default: `false`. */
      exclude_last?: boolean | null;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** Half a cosine wave down. */
    "schedules.CosineDecreasing": {
      max_value: number;
      /** Default: `0`. */
      end_value?: number | null;
      /** Starts one step after the first value. Default: `false`. */
      exclude_first?: boolean | null;
      /** Ends one step before the last value. Default: `false`. */
      exclude_last?: boolean | null;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** Up by 1 - (1 - progress)^power. */
    "schedules.PolynomialIncreasing": {
      max_value: number;
      /** Default: `0`. */
      start_value?: number | null;
      /** Starts one step after the first value. Default: `false`. */
      exclude_first?: boolean | null;
      /** Ends one step before the last value. Default: `false`. */
      exclude_last?: boolean | null;
      /** Default: `1`. */
      power?: number | null;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** Down by 1 - (1 - progress)^power. */
    "schedules.PolynomialDecreasing": {
      max_value: number;
      /** Default: `0`. */
      end_value?: number | null;
      /** Starts one step after the first value. Default: `false`. */
      exclude_first?: boolean | null;
      /** Ends one step before the last value. Default: `false`. */
      exclude_last?: boolean | null;
      /** Default: `1`. */
      power?: number | null;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** Down in steps, each of which multiplies the distance to `end_value` by `factor`. */
    "schedules.StepDecreasing": {
      max_value: number;
      /** Default: `0`. */
      end_value?: number | null;
      /** Starts one step after the first value. Default: `false`. */
      exclude_first?: boolean | null;
      /** Ends one step before the last value. Default: `false`. */
      exclude_last?: boolean | null;
      factor: number;
      /** A fraction of the run. */
      decreases_interval: number;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** One value. */
    "schedules.Constant": {
      value: number;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** A value for each update. */
    "schedules.Custom": {
      values: readonly (number)[];
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** Multiplies by `factor` at even intervals. */
    "schedules.StepInterval": {
      /** Default: `1`. */
      start_value?: number | null;
      factor: number;
      /** A fraction of the run. */
      update_interval: number;
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
    /** Multiplies by `factor` at each of `steps`. */
    "schedules.StepFixed": {
      /** Default: `1`. */
      start_value?: number | null;
      factor: number;
      steps: readonly (number)[];
      /** With `epoch`, the value changes only between epochs. Default: `"update"`. */
      interval?: "update" | "epoch" | null;
      /** Plans for this many updates more than the run has. */
      overhang_steps?: number | null;
      /** The same as a fraction of the run. */
      overhang_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_percent?: number | null;
      /** Accepted for Noether's configs; no effect. */
      start_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      end_step?: number | null;
      /** Accepted for Noether's configs; no effect. */
      weight_decay?: number | null;
    };
  };
  /** The kinds of `trainers`. */
  trainers: {
    /** Trains each surface and volume output `FIELD` against `FIELD_target`. */
    "aero.Trainer": {
      /** Samples in one update. */
      effective_batch_size: number;
      /** Samples in one forward pass of all ranks; an update adds up several. */
      max_batch_size?: number | null;
      /** Ignores `max_batch_size`. */
      disable_gradient_accumulation?: boolean | null;
      /** Of the limits that are set, the one reached first ends the run. */
      max_epochs?: number | null;
      max_updates?: number | null;
      max_samples?: number | null;
      /** Moves the counters, and so the schedules. Not with a resume. */
      start_at_epoch?: number | null;
      /** Default: `[]`. */
      callbacks?: readonly (KindSlot<"callbacks">)[] | null;
      /** Progress, online loss, rates, timing, memory and counts. Default: `true`. */
      add_default_callbacks?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      add_trainer_callbacks?: boolean | null;
      log_every_n_epochs?: number | null;
      /** How often the default callbacks log; a hundred times a run by default. */
      log_every_n_updates?: number | null;
      log_every_n_samples?: number | null;
      track_every_n_epochs?: number | null;
      /** How often they write to the trackers alone; 500 times a run by default. */
      track_every_n_updates?: number | null;
      track_every_n_samples?: number | null;
      initializer?: KindSlot<"initializers"> | null;
      /** Batch keys that the model gets; by default all but the targets. Default: `[]`. */
      forward_properties?: readonly (string)[] | null;
      /** Batch keys that only the loss gets. Default: `[]`. */
      target_properties?: readonly (string)[] | null;
      /** `float16` needs a WebGPU adapter with shader-f16. One that the backend lacks gives float32, with a warning. Default: `"float32"`. */
      precision?: "float32" | "fp32" | "float16" | "fp16" | "bfloat16" | "bf16" | null;
      /** Discards an update that is not finite instead of stopping. Default: `false`. */
      skip_nan_loss?: boolean | null;
      /** More than this many in a row stop the run. Default: `100`. */
      skip_nan_loss_max_count?: number | null;
      /** How often the full state is saved; 0 is every update. Default: `300`. */
      autosave_every_seconds?: number | null;
      /** Whether Ctrl-C saves before the run ends. Default: `true`. */
      save_on_sigint?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      use_torch_compile?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      find_unused_params?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      static_graph?: boolean | null;
      /** The mean squared error of the normalized field, or each sample's relative L2 error in physical units. Default: `"mse"`. */
      loss?: "mse" | "relative_l2" | null;
      /** Multiplies the weights of all surface fields. Default: `1`. */
      surface_weight?: number | null;
      /** Multiplies the weights of all volume fields. Default: `1`. */
      volume_weight?: number | null;
      /** Default: `1`. */
      surface_pressure_weight?: number | null;
      /** Default: `0`. */
      surface_friction_weight?: number | null;
      /** Default: `1`. */
      volume_velocity_weight?: number | null;
      /** Default: `0`. */
      volume_pressure_weight?: number | null;
      /** Default: `0`. */
      volume_vorticity_weight?: number | null;
      /** Weights by field, such as `surface_temperature: 0.5`. Other fields than the five above have 1 by default. Default: `{}`. */
      field_weights?: { readonly [key: string]: number | null } | null;
      /** Accepted for Noether's configs; `data_specs` decides. */
      use_physics_features?: boolean | null;
    };
    /** Trains with any loss, such as one from a plugin of your own. */
    "trainers.General": {
      /** Samples in one update. */
      effective_batch_size: number;
      /** Samples in one forward pass of all ranks; an update adds up several. */
      max_batch_size?: number | null;
      /** Ignores `max_batch_size`. */
      disable_gradient_accumulation?: boolean | null;
      /** Of the limits that are set, the one reached first ends the run. */
      max_epochs?: number | null;
      max_updates?: number | null;
      max_samples?: number | null;
      /** Moves the counters, and so the schedules. Not with a resume. */
      start_at_epoch?: number | null;
      /** Default: `[]`. */
      callbacks?: readonly (KindSlot<"callbacks">)[] | null;
      /** Progress, online loss, rates, timing, memory and counts. Default: `true`. */
      add_default_callbacks?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      add_trainer_callbacks?: boolean | null;
      log_every_n_epochs?: number | null;
      /** How often the default callbacks log; a hundred times a run by default. */
      log_every_n_updates?: number | null;
      log_every_n_samples?: number | null;
      track_every_n_epochs?: number | null;
      /** How often they write to the trackers alone; 500 times a run by default. */
      track_every_n_updates?: number | null;
      track_every_n_samples?: number | null;
      initializer?: KindSlot<"initializers"> | null;
      /** Batch keys that the model gets; by default all but the targets. Default: `[]`. */
      forward_properties?: readonly (string)[] | null;
      /** Batch keys that only the loss gets. Default: `[]`. */
      target_properties?: readonly (string)[] | null;
      /** `float16` needs a WebGPU adapter with shader-f16. One that the backend lacks gives float32, with a warning. Default: `"float32"`. */
      precision?: "float32" | "fp32" | "float16" | "fp16" | "bfloat16" | "bf16" | null;
      /** Discards an update that is not finite instead of stopping. Default: `false`. */
      skip_nan_loss?: boolean | null;
      /** More than this many in a row stop the run. Default: `100`. */
      skip_nan_loss_max_count?: number | null;
      /** How often the full state is saved; 0 is every update. Default: `300`. */
      autosave_every_seconds?: number | null;
      /** Whether Ctrl-C saves before the run ends. Default: `true`. */
      save_on_sigint?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      use_torch_compile?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      find_unused_params?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      static_graph?: boolean | null;
      loss: KindSlot<"losses">;
    };
    /** Trains the model's `logits` with cross-entropy. */
    "trainers.Classification": {
      /** Samples in one update. */
      effective_batch_size: number;
      /** Samples in one forward pass of all ranks; an update adds up several. */
      max_batch_size?: number | null;
      /** Ignores `max_batch_size`. */
      disable_gradient_accumulation?: boolean | null;
      /** Of the limits that are set, the one reached first ends the run. */
      max_epochs?: number | null;
      max_updates?: number | null;
      max_samples?: number | null;
      /** Moves the counters, and so the schedules. Not with a resume. */
      start_at_epoch?: number | null;
      /** Default: `[]`. */
      callbacks?: readonly (KindSlot<"callbacks">)[] | null;
      /** Progress, online loss, rates, timing, memory and counts. Default: `true`. */
      add_default_callbacks?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      add_trainer_callbacks?: boolean | null;
      log_every_n_epochs?: number | null;
      /** How often the default callbacks log; a hundred times a run by default. */
      log_every_n_updates?: number | null;
      log_every_n_samples?: number | null;
      track_every_n_epochs?: number | null;
      /** How often they write to the trackers alone; 500 times a run by default. */
      track_every_n_updates?: number | null;
      track_every_n_samples?: number | null;
      initializer?: KindSlot<"initializers"> | null;
      /** Batch keys that the model gets; by default all but the targets. Default: `[]`. */
      forward_properties?: readonly (string)[] | null;
      /** Batch keys that only the loss gets. Default: `[]`. */
      target_properties?: readonly (string)[] | null;
      /** `float16` needs a WebGPU adapter with shader-f16. One that the backend lacks gives float32, with a warning. Default: `"float32"`. */
      precision?: "float32" | "fp32" | "float16" | "fp16" | "bfloat16" | "bf16" | null;
      /** Discards an update that is not finite instead of stopping. Default: `false`. */
      skip_nan_loss?: boolean | null;
      /** More than this many in a row stop the run. Default: `100`. */
      skip_nan_loss_max_count?: number | null;
      /** How often the full state is saved; 0 is every update. Default: `300`. */
      autosave_every_seconds?: number | null;
      /** Whether Ctrl-C saves before the run ends. Default: `true`. */
      save_on_sigint?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      use_torch_compile?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      find_unused_params?: boolean | null;
      /** Accepted for Noether's configs; no effect. */
      static_graph?: boolean | null;
      /** Class numbers or soft labels. Default: `"class"`. */
      label_property?: string | null;
    };
    "tutorial.trainers.AutomotiveAerodynamicsCFDTrainer": BuiltinKinds["trainers"]["aero.Trainer"];
  };
  /** The kinds of `callbacks`. */
  callbacks: {
    /** Logs `loss/DATASET/FIELD_mse`, `_mae` and `_l2err` in physical units, as means over samples. */
    "aero.FieldMetrics": {
      dataset_key: string;
      /** Stand-in weights to evaluate, such as `ema=0.999`. The name is added to each key. */
      weights?: string | null;
      /** Default: `1`. */
      batch_size?: number | null;
      /** Accepted for Noether's configs; the model gets what it gets in training. */
      forward_properties?: readonly (string)[] | null;
      /** Predicts in windows of points. Default: `false`. */
      chunked_inference?: boolean | null;
      chunk_size?: number | null;
      /** The batch's arrays to cut into windows. */
      chunk_properties?: readonly (string)[] | null;
      /** The array whose points the windows cover. */
      sample_size_property?: string | null;
    };
    /** Logs `metrics/DATASET/accuracy`: how often the largest logit is the label's. Unlabeled samples do not count. */
    "callbacks.Accuracy": {
      dataset_key: string;
      /** Stand-in weights to evaluate, such as `ema=0.999`. The name is added to each key. */
      weights?: string | null;
      /** Default: `"logits"`. */
      output?: string | null;
      /** Default: `"class"`. */
      label_property?: string | null;
    };
    /** Saves the weights as `best_model.KEY` whenever a metric improves. */
    "callbacks.BestCheckpoint": {
      metric_key: string;
      /** For each, keeps the weights that stopping after so many checks without improvement would have left. Default: `[]`. */
      tolerances?: readonly (number)[] | null;
      /** Saves only these parts of a composite model. */
      model_names?: readonly (string)[] | null;
      /** Accepted for Noether's configs; no effect. */
      save_frozen_weights?: boolean | null;
    };
    /** Logs `TARGET/at_best/SOURCE`: other metrics as they were when the source was at its best. */
    "callbacks.BestMetric": {
      source_metric_key: string;
      target_metric_keys?: readonly (string)[] | null;
      /** Targets that need not be logged each time. */
      optional_target_metric_keys?: readonly (string)[] | null;
    };
    /** Saves checkpoints at an interval, beside the two full states that each run keeps. */
    "callbacks.Checkpoint": {
      /** Keeps the weights of each position at which it fires, and of the last. Default: `true`. */
      save_weights?: boolean | null;
      /** Keeps the full state there, from which a run can resume. Default: `false`. */
      save_optim?: boolean | null;
      /** Saves a full state that later ones replace. Default: `true`. */
      save_latest_weights?: boolean | null;
      /** The same as `save_latest_weights`. Default: `false`. */
      save_latest_optim?: boolean | null;
      /** Saves only these parts of a composite model. */
      model_names?: readonly (string)[] | null;
    };
    /** Says what is about to be trained, and puts `ds_stats/DATASET/len` and `param_count/…` in the summary. */
    "callbacks.Counts": unknown;
    /** Moving averages of the weights, updated on the device with each update. */
    "callbacks.Ema": {
      /** One average for each, called `ema=FACTOR`. */
      target_factors: readonly (number)[];
      /** Averages only the parameters below these scopes. */
      model_paths?: readonly (string | null)[] | null;
      /** Keeps the averages of each position at which it fires. Default: `true`. */
      save_weights?: boolean | null;
      /** Keeps those at the end. Default: `true`. */
      save_last_weights?: boolean | null;
      /** Saves a full state that later ones replace. Default: `false`. */
      save_latest_weights?: boolean | null;
    };
    /** Ends the run at a fixed point, while schedules keep their full length. */
    "callbacks.FixedEarlyStopper": {
      stop_at_epoch?: number | null;
      stop_at_update?: number | null;
      stop_at_sample?: number | null;
    };
    /** Logs scheduled values as `optim/lr/MODEL/GROUP` and `optim/wd/MODEL/GROUP`, also after the first update. */
    "callbacks.LearningRate": unknown;
    /** Ends the run when a metric has stopped improving. */
    "callbacks.MetricEarlyStopper": {
      metric_key: string;
      /** Checks in a row without improvement. */
      tolerance: number;
    };
    /** Logs `loss/DATASET/NAME`, the trainer's loss over a dataset in evaluation mode. */
    "callbacks.OfflineLoss": {
      dataset_key: string;
      /** Stand-in weights to evaluate, such as `ema=0.999`. The name is added to each key. */
      weights?: string | null;
      /** Also logs the scalar outputs whose name holds one of these. Default: `[]`. */
      output_patterns_to_log?: readonly (string)[] | null;
    };
    /** Logs `loss/online/NAME/INTERVAL`, the mean training loss since it last fired. */
    "callbacks.OnlineLoss": {
      /** Also shows it in the log. Default: `true`. */
      verbose?: boolean | null;
    };
    /** Logs the process's memory as `memory/resident_mib` and `memory/peak_resident_mib`. */
    "callbacks.PeakMemory": unknown;
    /** Loss, rate and time left: a bar on a terminal, and plain lines elsewhere. */
    "callbacks.Progress": unknown;
    /** Stores the working folder's git commit as `code.tar.gz`, and its changes as `code.patch`. */
    "callbacks.StoreCode": unknown;
    /** Logs scalar outputs of the model's training passes as `NAME/INTERVAL`. */
    "callbacks.TrackAdditionalOutputs": {
      /** Outputs by name. */
      keys?: readonly (string)[] | null;
      /** Outputs whose name holds one of these. */
      patterns?: readonly (string)[] | null;
      /** Default: `"mean"`. */
      reduce?: "mean" | "last" | null;
      /** Also shows them in the log. Default: `false`. */
      verbose?: boolean | null;
      /** Default: `true`. */
      log_output?: boolean | null;
      /** Writes each update's value to `update_outputs/`, as JSON. Default: `false`. */
      save_output?: boolean | null;
    };
    /** Logs the seconds of an update's phases as `train_time/PHASE/mean/INTERVAL` and `…/max/…`. */
    "callbacks.TrainTime": unknown;
    "noether.core.callbacks.BestCheckpointCallback": BuiltinKinds["callbacks"]["callbacks.BestCheckpoint"];
    "noether.core.callbacks.BestMetricCallback": BuiltinKinds["callbacks"]["callbacks.BestMetric"];
    "noether.core.callbacks.CheckpointCallback": BuiltinKinds["callbacks"]["callbacks.Checkpoint"];
    "noether.core.callbacks.EmaCallback": BuiltinKinds["callbacks"]["callbacks.Ema"];
    "noether.core.callbacks.OnlineLossCallback": BuiltinKinds["callbacks"]["callbacks.OnlineLoss"];
    "noether.core.callbacks.TrackAdditionalOutputsCallback":
      BuiltinKinds["callbacks"]["callbacks.TrackAdditionalOutputs"];
    "noether.core.callbacks.FixedEarlyStopper": BuiltinKinds["callbacks"]["callbacks.FixedEarlyStopper"];
    "noether.core.callbacks.MetricEarlyStopper": BuiltinKinds["callbacks"]["callbacks.MetricEarlyStopper"];
    "noether.training.callbacks.OfflineLossCallback": BuiltinKinds["callbacks"]["callbacks.OfflineLoss"];
    /** Logs time and memory by op and by module, and writes `trace.json` for Perfetto. `train --profile` adds it. */
    "profiler.Profile": {
      /** Updates to let pass first, which compile and allocate. Default: `1`. */
      warmup?: number | null;
      /** Updates to measure. The run then goes on at full speed. Default: `2`. */
      updates?: number | null;
    };
    /** Keeps `report.html` up to date. Every training has it without asking. */
    "report.Html": unknown;
    "tutorial.callbacks.SurfaceVolumeEvaluationMetricsCallback": BuiltinKinds["callbacks"]["aero.FieldMetrics"];
  };
  /** The kinds of `trackers`. */
  trackers: {
    "noether.core.trackers.TensorboardTracker": BuiltinKinds["trackers"]["trackers.TensorBoard"];
    "noether.core.trackers.TrackioTracker": BuiltinKinds["trackers"]["trackers.Trackio"];
    "noether.core.trackers.WandBTracker": BuiltinKinds["trackers"]["trackers.WandB"];
    /** Writes TensorBoard event files. */
    "trackers.TensorBoard": {
      /** Inside the run's folder. Default: `"runs"`. */
      log_dir?: string | number | null;
      /** Accepted for Noether's configs; each record is written at once. */
      flush_secs?: number | null;
    };
    /** Stands in for Weights & Biases with TensorBoard event files. */
    "trackers.WandB": {
      entity?: string | number | null;
      project?: string | number | null;
      /** Default: `"online"`. */
      mode?: "online" | "offline" | "disabled" | null;
    };
    /** Stands in for Trackio with TensorBoard event files. */
    "trackers.Trackio": {
      project: string | number;
      space_id?: string | number | null;
    };
  };
  /** The kinds of `backends`. */
  backends: {
    /** Computes on the CPU through ONNX Runtime. */
    "onnx.Cpu": {
      /** How many threads compute; by default one for each core that the process has to itself. Results repeat bit for bit only with the same number. */
      threads?: number | null;
    };
    /** Computes on a GPU through WebGPU, with generated kernels. */
    "webgpu.Gpu": {
      /** Whether an adapter that runs on the CPU will do. It is much slower than `onnx.Cpu`. Default: `true`. */
      allow_software?: boolean | null;
      /** The family of kernels: `workgroup` suits GPUs, `register` software adapters, and `auto` goes by the adapter and times its tile sizes once. Default: `"auto"`. */
      schedule?: "auto" | "workgroup" | "register" | null;
      /** Tile sizes to use without timing, such as those in the `manifest.json` of an earlier run. */
      tiles?: {
        matmul:
          | "workgroup 8x8"
          | "workgroup 4x4"
          | "workgroup 4x8"
          | "workgroup 16x8"
          | "register 16x16"
          | "register 8x8";
        attention: "workgroup 2" | "workgroup 1" | "workgroup 4" | "register 4" | "register 8";
      } | null;
      /** The memory of the GPU, which WebGPU does not tell. A model that needs more is refused before it is allocated. */
      memory_gib?: number | null;
    };
  };
}
