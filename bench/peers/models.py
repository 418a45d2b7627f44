"""PyTorch twins of Eddy's models, as functions over a dictionary of weights with Eddy's names.

They use what a PyTorch expert would: scaled-dot-product attention, fused layer norm, rotations as complex products
with their angles computed once, and pooling over real edges only, with no matrix product per edge.
"""
import torch
import torch.nn.functional as F


class Weights:
    def __init__(self, tensors, prefix=""):
        self.tensors, self.prefix = tensors, prefix

    def __truediv__(self, name):
        return Weights(self.tensors, f"{self.prefix}{name}.")

    def __getitem__(self, name):
        return self.tensors.get(self.prefix + name)

    def each(self):
        index = 0
        while any(name.startswith(f"{self.prefix}{index}.") for name in self.tensors):
            yield self / index
            index += 1


def linear(w, x):
    return F.linear(x, w["weight"], w["bias"])


def norm(w, x):
    return F.layer_norm(x, x.shape[-1:], w["weight"], w["bias"], 1e-6)


def two_layers(w, x):
    return linear(w / "mlp.2", F.gelu(linear(w / "mlp.0", x)))


def feed_forward(w, x):
    return x + linear(w / "mlp.fc2", F.gelu(linear(w / "mlp.fc1", norm(w / "norm2", x))))


def embed(w, positions, width):
    angles = positions.unsqueeze(-1) * w["omega"]
    waves = torch.cat([angles.sin(), angles.cos()], -1).flatten(-2)
    return F.pad(waves, (0, width - waves.shape[-1]))


def rotations(w, positions, head_width):
    angles = (positions.unsqueeze(-1) * w["omega"]).flatten(-2)
    angles = F.pad(angles, (0, head_width // 2 - angles.shape[-1])).unsqueeze(2)
    return torch.polar(torch.ones_like(angles), angles)


def heads_of(x, heads, rotation=None):
    x = x.unflatten(-1, (heads, -1))
    if rotation is not None:
        x = torch.view_as_real(torch.view_as_complex(x.unflatten(-1, (-1, 2))) * rotation).flatten(-2)
    return x.transpose(1, 2)


def joined(x):
    return x.transpose(1, 2).flatten(-2)


def self_block(w, x, heads, rotation, windows=None, attention="attention_block"):
    """Each window is a pair of slices: some queries, and the keys that they see."""
    q, k, v = linear(w / attention / "qkv", norm(w / "norm1", x)).chunk(3, -1)
    q, k, v = heads_of(q, heads, rotation), heads_of(k, heads, rotation), heads_of(v, heads)
    if windows:
        mixed = torch.cat([F.scaled_dot_product_attention(q[:, :, a], k[:, :, b], v[:, :, b]) for a, b in windows], 2)
    else:
        mixed = F.scaled_dot_product_attention(q, k, v)
    return feed_forward(w, x + linear(w / attention / "proj", joined(mixed)))


def perceiver_block(w, x, context, heads, rotation, context_rotation):
    q = heads_of(linear(w / "attn.q", norm(w / "norm1q", x)), heads, rotation)
    k, v = linear(w / "attn.kv", norm(w / "norm1kv", context)).chunk(2, -1)
    mixed = F.scaled_dot_product_attention(q, heads_of(k, heads, context_rotation), heads_of(v, heads))
    return feed_forward(w, x + linear(w / "attn.proj", joined(mixed)))


def add_edges(batch):
    """Turns Eddy's neighbour tables into edge lists. This is not timed, and nor is the search for the neighbours."""
    for key in [key for key in batch if key.endswith("_neighbour_idx")]:
        table = batch[key].flatten(0, 1).long()
        batch["edge_target"], slots = (table >= 0).nonzero(as_tuple=True)
        batch["edge_source"] = table[batch["edge_target"], slots]
        batch["degree"] = (table >= 0).sum(1, keepdim=True).float()
        batch["supernodes"] = batch[key.replace("neighbour", "supernode")].long().view(batch[key].shape[:2])
    return batch


def pool(w, positions, batch, width):
    points = embed(w / "pos_embed", positions, width)
    own = points[batch["supernodes"].flatten()]
    first = w / "message.0.project"
    of_source, of_target = first["weight"].chunk(2, 1)
    hidden = F.gelu(
        F.linear(points, of_source).index_select(0, batch["edge_source"])
        + F.linear(own, of_target, first["bias"]).index_select(0, batch["edge_target"])
    )
    mean = torch.zeros_like(own).index_add(0, batch["edge_target"], hidden) / batch["degree"]
    tokens = linear(w / "proj.project", torch.cat([linear(w / "message.2.project", mean), own], -1))
    return tokens.view(*batch["supernodes"].shape, width), positions[batch["supernodes"]]


def fields_of(values, surface_points):
    fields = {"surface_pressure": values[:, :surface_points, :1]}
    if values.shape[1] > surface_points:
        fields["volume_velocity"] = values[:, surface_points:, 1:4]
    return fields


def upt(root, config, batch):
    w, width, heads = root / "upt_backbone", config["hidden_dim"], config["num_heads"]
    z, centres = pool(w / "encoder", batch["surface_position"], batch, width)
    at_centres = rotations(w / "rope", centres, width // heads)
    for block in (w / "approximator_blocks").each():
        z = self_block(block, z, heads, at_centres)
    queries = {domain: batch[key] for domain in ("surface", "volume") if (key := f"{domain}_query_position") in batch}
    x = torch.cat([two_layers(root / f"{domain}_bias", embed(w / "pos_embed", at, width)) for domain, at in queries.items()], 1)
    at_queries = rotations(w / "rope", torch.cat(list(queries.values()), 1), width // heads)
    for block in (w / "decoder.blocks").each():
        x = perceiver_block(block, x, z, heads, at_queries, at_centres)
    return fields_of(linear(w / "prediction_layer.project", norm(w / "norm", x)), queries["surface"].shape[1])


def ab_upt(root, config, batch):
    w, width, heads = root / "ab_upt", config["hidden_dim"], config["num_heads"]
    anchored = "attention_block.mixed_attention"
    z, centres = pool(w / "encoder", batch["geometry_position"], batch, width)
    at_centres = rotations(w / "rope", centres, width // heads)
    for block in (w / "geometry_blocks").each():
        z = self_block(block, z, heads, at_centres)
    anchors = {domain: batch[f"{domain}_anchor_position"] for domain in ("surface", "volume")}
    x = torch.cat([two_layers(w / f"{domain}_bias", embed(w / "pos_embed", at, width)) for domain, at in anchors.items()], 1)
    at_anchors = rotations(w / "rope", torch.cat(list(anchors.values()), 1), width // heads)
    surface, volume = slice(0, anchors["surface"].shape[1]), slice(anchors["surface"].shape[1], None)
    windows = {"shared": [(surface, surface), (volume, volume)], "cross": [(surface, volume), (volume, surface)], "joint": None}
    for kind, block in zip(config["physics_blocks"], (w / "physics_blocks").each()):
        if kind == "perceiver":
            x = perceiver_block(block, x, z, heads, at_anchors, at_centres)
        else:
            x = self_block(block, x, heads, at_anchors, windows[kind], anchored)
    fields = {}
    for domain, field, rows in (("surface", "pressure", surface), ("volume", "velocity", volume)):
        y = x[:, rows]
        for block in (w / f"{domain}_decoder_blocks").each():
            y = self_block(block, y, heads, at_anchors[:, rows], None, anchored)
        fields[f"{domain}_{field}"] = linear(w / f"{domain}_decoder.project", y)
    return fields


def transolver(w, config, batch):
    """For surface data with features."""
    heads = config["num_heads"]
    x = embed(w / "pos_embed", batch["surface_position"], config["hidden_dim"])
    x = two_layers(w / "surface_bias", x + linear(w / "project_surface_features.project", batch["surface_features"]))
    x = x + w["placeholder"]
    for block in (w / "transolver_backbone.blocks").each():
        a, normed = block / "attention_block", norm(block / "norm1", x)
        keys, values = (heads_of(linear(a / f"in_project_{name}.project", normed), heads) for name in ("x", "fx"))
        weights = (linear(a / "in_project_slice.project", keys) / a["temperature"]).softmax(-1)
        slices = weights.transpose(2, 3) @ values / (weights.sum(2).unsqueeze(-1) + 1e-5)
        mixed = F.scaled_dot_product_attention(*linear(a / "qkv.project", slices).chunk(3, -1))
        x = feed_forward(block, x + linear(a / "proj.project", joined(weights @ mixed)))
    return fields_of(linear(w / "out.project", norm(w / "norm", x)), x.shape[1])


MODELS = {"models.UPT": upt, "models.ABUPT": ab_upt, "models.Transolver": transolver}
