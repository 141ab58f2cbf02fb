module.exports = { workers: 2, timeout: 90_000, use: { launchOptions: JSON.parse(process.env.CHROMIUM_OPTIONS) } };
