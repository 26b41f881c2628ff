/** True for a file of JavaScript or TypeScript. Any other file of options or mocks is read as JSON. */
export const isModule = (file: string): boolean => /\.[cm]?[jt]s$/.test(file);
