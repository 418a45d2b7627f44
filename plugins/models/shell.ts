// The layers around a backbone, which all models of fields on points have in common.
import * as v from "valibot";
import { ConfigError, described, integer, type Scope, type Tensor, type Tensors } from "../../core/mod.ts";
import { type DataSpecs, dataSpecs } from "../geometry/mod.ts";
import { type Init, type Layer, layerNorm, linear, mlp, sinCosEmbedding } from "../nn/mod.ts";
import { blockSizeFields } from "./block_config.ts";
import { type Domain, domainsOf, outputWidth, totalOf } from "./domains.ts";
import { need } from "./inputs.ts";

/** The fields of every model of fields on points. */
export const pointModelFields = {
  hidden_dim: described("The width of a token.", integer()),
  ...blockSizeFields,
  data_specs: dataSpecs,
};

/** The fields that `declareShell` reads, as UPT and AB-UPT have them. */
export const shellFields = {
  ...pointModelFields,
  position_projection: described(
    "How a Transolver embeds positions. Other models only declare the weights, as Noether's do.",
    v.optional(v.picklist(["sincos", "linear"]), "sincos"),
  ),
  use_bias_layers: described("Sends each domain's tokens through an MLP of its own.", v.optional(v.boolean(), true)),
  use_output_projection: described(
    "Only declares the weights of a second head, as Noether's models do.",
    v.optional(v.boolean(), false),
  ),
};

/** Their validated values. */
export interface ShellConfig {
  readonly hidden_dim: number;
  readonly data_specs: DataSpecs;
  readonly position_projection: "sincos" | "linear";
  readonly use_bias_layers: boolean;
  readonly use_output_projection: boolean;
}

/** The top-level layers. One that is switched off leaves its tokens as they are. */
export interface Shell {
  readonly embed: Layer;
  bias(domain: Domain, tokens: Tensor): Tensor;
  /** Adds the projection of the input `name`. */
  addFeatures(domain: Domain, tokens: Tensor, inputs: Tensors, name: string): Tensor;
  readonly head: Layer;
}

/** Declares all top-level layers that are switched on, used or not, so that Noether's weights load as they are. */
export function declareShell(scope: Scope, config: ShellConfig): Shell {
  const { hidden_dim: width, data_specs: specs } = config;
  const embed = config.position_projection === "linear"
    ? linear(scope.child("pos_embed.project"), { inputs: specs.position_dim, outputs: width })
    : positionEmbedding(scope.child("pos_embed"), config);
  const biases = config.use_bias_layers ? biasLayers(scope, config) : undefined;
  const addFeatures = featureLayers(scope, config);
  return {
    embed,
    bias: (domain, tokens) => biases?.get(domain)?.(tokens) ?? tokens,
    addFeatures,
    head: config.use_output_projection ? outputHead(scope, "out", config) : (tokens) => tokens,
  };
}

type Sizes = Pick<ShellConfig, "hidden_dim" | "data_specs">;

/** The sin-cos embedding of a model's positions. */
export function positionEmbedding(scope: Scope, { hidden_dim: width, data_specs: specs }: Sizes): Layer {
  const coordinates = specs.position_dim;
  if (width >= 2 * coordinates) return sinCosEmbedding(scope, { width, coordinates });
  throw new ConfigError(`must be ${2 * coordinates} or more to embed a position, found ${width}`, ["hidden_dim"]);
}

/** An MLP for each domain. */
export function biasLayers(scope: Scope, { hidden_dim: width, data_specs }: Sizes, init?: Init): Map<Domain, Layer> {
  const layerOf = (domain: Domain) => mlp(scope.child(`${domain}_bias.mlp`), { widths: [width, width, width], init });
  return new Map(domainsOf(data_specs).map((domain) => [domain, layerOf(domain)]));
}

/** `norm`, and then the linear layer `name`, which gives the channels of both domains. */
export function outputHead(
  scope: Scope,
  name: string,
  { hidden_dim: width, data_specs: specs }: Sizes,
  { epsilon, init }: { readonly epsilon?: number; readonly init?: Init } = {},
): Layer {
  const norm = layerNorm(scope.child("norm"), { width, epsilon });
  const project = linear(scope.child(name, "project"), { inputs: width, outputs: outputWidth(specs), init });
  return (tokens) => project(norm(tokens));
}

function featureLayers(scope: Scope, { hidden_dim: outputs, data_specs: specs }: Sizes): Shell["addFeatures"] {
  if (!specs.use_physics_features) return (_, tokens) => tokens;
  const widthOf = (domain: Domain) => totalOf(specs[`${domain}_feature_dim`]);
  if (widthOf("surface") + widthOf("volume") === 0) {
    const message = "needs features in surface_feature_dim or volume_feature_dim, such as { surface_normals: 3 }";
    throw new ConfigError(message, ["data_specs", "use_physics_features"]);
  }
  const layerOf = (domain: Domain) =>
    linear(scope.child(`project_${domain}_features.project`), { inputs: widthOf(domain), outputs });
  const layers = new Map(domainsOf(specs).filter(widthOf).map((domain) => [domain, layerOf(domain)]));
  return (domain, tokens, inputs, name) => {
    const project = layers.get(domain);
    if (!project) return tokens;
    const shape = tokens.shape.with(-1, widthOf(domain));
    const source = `the pipeline's use_physics_features, with the widths of data_specs.${domain}_feature_dim`;
    return tokens.add(project(need(inputs, { name, shape, source })));
  };
}
