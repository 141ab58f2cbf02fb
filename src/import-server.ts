/**
 * Loads the server, which a program that only connects never does. Jest refuses `import()` inside its sandbox, so the
 * build keeps this function in a file of its own, which Node itself loads.
 */
export const importServer = () => import('./server/embedded.ts');
