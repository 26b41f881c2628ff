// Every entry point loads this first. It and they keep to syntax that an old Node can read.
const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);

if (major < 20 || (major === 20 && minor < 18)) {
  const error = new Error(`flowmock needs Node 20.18 or later, but this is Node ${process.versions.node}`);
  // The frames would only point into the module loader.
  error.stack = `Error: ${error.message}`;
  throw error;
}
