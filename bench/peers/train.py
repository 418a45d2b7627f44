"""Repeats in PyTorch the run that export_run.ts wrote into a folder, and prints the time of each update."""
import json
import os
import resource
import sys
import time
from pathlib import Path

import torch
from safetensors.torch import load_file

from models import MODELS, Weights, add_edges


class Lion(torch.optim.Optimizer):
    """PyTorch has none. This one works on whole lists of tensors, as its own optimizers do."""

    def __init__(self, groups):
        super().__init__(groups, {"lr": 0.0})

    @torch.no_grad()
    def step(self):
        for group in self.param_groups:
            parameters = [p for p in group["params"] if p.grad is not None]
            gradients = [p.grad for p in parameters]
            momenta = [self.state[p].get("m") if self.state[p] else self.state[p].setdefault("m", torch.zeros_like(p)) for p in parameters]
            directions = torch._foreach_lerp(momenta, gradients, 0.1)
            torch._foreach_sign_(directions)
            torch._foreach_mul_(parameters, 1 - group["lr"] * group["weight_decay"])
            torch._foreach_add_(parameters, directions, alpha=-group["lr"])
            torch._foreach_lerp_(momenta, gradients, 0.01)


class Muon(torch.optim.Optimizer):
    """PyTorch's own iterates in bfloat16, which many CPUs only emulate. This one stacks matrices of one shape."""

    def __init__(self, parameters, weight_decay):
        shapes = {p.shape for p in parameters}
        super().__init__([{"params": [p for p in parameters if p.shape == s]} for s in shapes], {"lr": 0.0})
        self.weight_decay = weight_decay

    @torch.no_grad()
    def step(self):
        for group in self.param_groups:
            parameters = group["params"]
            gradients = torch.stack([p.grad for p in parameters])
            if "momentum" not in group:
                group["momentum"] = torch.zeros_like(gradients)
            x = gradients.lerp(group["momentum"].lerp_(gradients, 0.05), 0.95)
            tall = x.shape[1] > x.shape[2]
            x = (x.mT if tall else x) / (x.norm(dim=(1, 2), keepdim=True) + 1e-7)
            for _ in range(5):
                gram = x @ x.mT
                x = torch.baddbmm(x, torch.baddbmm(gram, gram, gram, beta=-4.775, alpha=2.0315), x, beta=3.4445)
            torch._foreach_mul_(parameters, 1 - group["lr"] * self.weight_decay)
            torch._foreach_add_(parameters, (x.mT if tall else x).unbind(), alpha=-0.2 * group["lr"] * max(x.shape[1:]) ** 0.5)


def optimizers_for(config, parameters):
    def groups(chosen):
        return [
            {"params": [p for p in chosen if p.ndim > 1], "weight_decay": config.get("weight_decay", 0)},
            {"params": [p for p in chosen if p.ndim <= 1], "weight_decay": 0},
        ]

    if config["kind"] == "optimizers.Lion":
        return [Lion(groups(parameters.values()))]
    if config["kind"] == "optimizers.AdamW":
        return [torch.optim.AdamW(groups(parameters.values()), fused=True)]
    outer = ("project_surface_features.", "out.")
    hidden = {name: p for name, p in parameters.items() if p.ndim == 2 and not name.startswith(outer)}
    return [
        Muon(list(hidden.values()), config.get("weight_decay", 0)),
        torch.optim.AdamW(groups([p for name, p in parameters.items() if name not in hidden]), fused=True),
    ]


def field_loss(run, field, prediction, target):
    if run["trainer"].get("loss") != "relative_l2":
        return torch.nn.functional.mse_loss(prediction, target)
    [figures] = run["normalizers"][field]
    norms = [x.flatten(1).norm(dim=1) for x in ((prediction - target) * figures["std"], target * figures["std"] + figures["mean"])]
    return (norms[0] / norms[1]).mean()


def main(folder, warmup):
    torch.set_num_threads(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())
    run = json.loads((folder / "run.json").read_text())
    config = run["model"]
    tensors = load_file(folder / "weights.safetensors")
    parameters = {name: tensor.requires_grad_() for name, tensor in tensors.items() if not name.endswith(".omega")}
    optimizers = optimizers_for(config["optimizer_config"], parameters)
    seconds, losses = [], []
    for update, rate in enumerate(run["rates"]):
        batch = add_edges(load_file(folder / f"batch{update}.safetensors"))
        start = time.perf_counter()
        fields = MODELS[config["kind"]](Weights(tensors), config, batch)
        loss = sum(field_loss(run, field, values, batch[f"{field}_target"]) for field, values in fields.items())
        loss.backward()
        torch.nn.utils.clip_grad_norm_(parameters.values(), config["optimizer_config"]["clip_grad_norm"], foreach=True)
        for optimizer in optimizers:
            for group in optimizer.param_groups:
                group["lr"] = rate
            optimizer.step()
            optimizer.zero_grad()
        losses.append(loss.item())
        seconds.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps({"seconds": seconds[warmup:], "witness": losses[:10], "peakMiB": peak}))


main(Path(sys.argv[1]), int(sys.argv[2]))
