export { ConfigError, EddyError } from "./core/mod.ts";
