"""Plain PyTorch forms of what no reference vector covers. Reads a list of cases and prints their results, as JSON."""
import json
import sys

import torch
import torch.nn.functional as F


def lin(w, name, x):
    return F.linear(x, w[name + ".weight"], w.get(name + ".bias"))


def norm(w, name, x):
    return F.layer_norm(x, x.shape[-1:], w[name + ".weight"], w.get(name + ".bias"), 1e-6)


def waves(x, width):
    count = width // (2 * x.shape[-1])
    theta = x[..., None] * 10000 ** (-torch.arange(count, dtype=x.dtype) / count)
    filled = torch.cat([theta.sin(), theta.cos()], -1).flatten(-2)
    return F.pad(filled, (0, width - filled.shape[-1]))


def pooling(c, w, x):
    p, sample, width, mode = x["position"], x["cloud_batch_idx"], c["hidden_dim"], c["spool_pos_mode"]
    e = waves(p, width)
    phi = lin(w, "feature_projection.project", x["features"]) if c.get("input_features_dim") else None
    if phi is not None and mode == "abspos":
        e = lin(w, "feature_down_projection.project", torch.cat([e, phi], -1))
    tokens = []
    for s in x["cloud_supernode_idx"].long():
        rows = (sample == sample[s]).nonzero()[:, 0]
        far = (p[rows] - p[s]).norm(dim=-1)
        rows = rows[far.argsort()[: c["k"]]] if "k" in c else rows[far <= c["radius"]][: c["max_degree"]]
        own = s.expand(len(rows))
        delta = p[own] - p[rows]
        r = waves(torch.cat([delta, delta.norm(dim=-1, keepdim=True)], -1), width)
        edge = torch.cat({"abspos": [e[rows], e[own]], "relpos": [r], "absrelpos": [e[rows], e[own], r]}[mode], -1)
        if phi is not None and mode == "relpos":
            edge = lin(w, "feature_down_projection.project", torch.cat([r, phi[rows], phi[own]], -1))
        if c["message_mode"] == "mlp":
            edge = lin(w, "message.2.project", F.gelu(lin(w, "message.0.project", edge)))
        elif c["message_mode"] == "linear":
            edge = lin(w, "message.project", edge)
        z = edge.mean(0) if c["aggregation"] == "mean" else edge.sum(0)
        tokens.append(lin(w, "proj.project", torch.cat([z, e[s]])) if c["readd_supernode_pos"] else z)
    return {"tokens": torch.stack(tokens).reshape(2, -1, width)}


def block(w, name, x, heads):
    qkv = lin(w, name + ".attention_block.qkv", norm(w, name + ".norm1", x))
    q, k, v = qkv.unflatten(-1, (3, heads, -1)).permute(2, 0, 3, 1, 4)
    x = x + lin(w, name + ".attention_block.proj", F.scaled_dot_product_attention(q, k, v).transpose(1, 2).flatten(2))
    return x + lin(w, name + ".mlp.fc2", F.gelu(lin(w, name + ".mlp.fc1", norm(w, name + ".norm2", x))))


def vit(c, w, x):
    side = c["patch_size"]
    kernel = w["patch_embed.weight"].reshape(-1, c["channels"], side, side)
    tokens = F.conv2d(x["x"], kernel, w["patch_embed.bias"], stride=side).flatten(2).transpose(1, 2) + w["pos_embed"]
    for index in range(c["depth"]):
        tokens = block(w, f"blocks.{index}", tokens, c["num_heads"])
    return {"logits": lin(w, "head", norm(w, "norm", tokens.mean(1)))}


def transolver_with_features(c, w, x):
    """With linear positions and dot products, on a surface."""
    tokens = lin(w, "pos_embed.project", x["surface_position"])
    tokens = tokens + lin(w, "project_surface_features.project", x["surface_features"])
    tokens = lin(w, "surface_bias.mlp.2", F.gelu(lin(w, "surface_bias.mlp.0", tokens))) + w["placeholder"]
    tokens = block(w, "transolver_backbone.blocks.0", tokens, c["num_heads"])
    return {"surface_pressure": lin(w, "out.project", norm(w, "norm", tokens))}


def activation(c, w, x):
    return {"y": getattr(F, c["name"])(w["x"]) + 1}


def tensors(arrays):
    return {name: torch.tensor(a["data"], dtype=torch.float64).reshape(a["shape"]) for name, a in arrays.items()}


def arrays(named):
    return {name: {"data": t.flatten().tolist(), "shape": list(t.shape)} for name, t in named.items()}


results = []
for case in json.load(open(sys.argv[1])):
    weights = {name: t.requires_grad_() for name, t in tensors(case["weights"]).items()}
    outputs = globals()[case["twin"]](case["config"], weights, tensors(case["batch"]))
    sum(output.square().mean() for output in outputs.values()).backward()
    results.append({"outputs": arrays(outputs), "grads": arrays({name: t.grad for name, t in weights.items()})})
print(json.dumps(results))
