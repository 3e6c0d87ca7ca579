// Also for a build of this workspace alone, which the project's scripts do not start.
process.env.NEXT_TELEMETRY_DISABLED = '1';

// The pages router exports HTML without inline scripts, which allows `script-src 'self'`.
/** @type {import('next').NextConfig} */
export default {
  output: 'export',
  trailingSlash: true,
  reactStrictMode: true,
  bundlePagesRouterDependencies: true,
  // `npm run typecheck` checks the types.
  typescript: { ignoreBuildErrors: true },
  experimental: {
    optimizePackageImports: ['@mantine/core', '@mantine/hooks'],
    // A shared runtime is started by an inline script.
    turbopackSharedRuntime: false,
  },
};
