export { authenticate } from "./authenticate.ts";
export { problem } from "./problem.ts";
export { resource } from "./resource.ts";
