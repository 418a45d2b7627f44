// Prints what two workers load from the dataset config in its argument.
import process from "node:process";
import { epochsOf } from "./support.ts";

console.log(JSON.stringify(await epochsOf(JSON.parse(process.argv[2]), 2)));
