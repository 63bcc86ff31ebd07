FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN node scripts/build.js
# The usb package brings its native module ready-made, so no install script has to run.
RUN npm prune --omit=dev --ignore-scripts --no-audit

FROM node:24-bookworm-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json LICENSE ./
# The examples, and the udev rules that an error names.
COPY config config
RUN mkdir /data && chown node:node /data
# Relative paths in a configuration land here, as does phaselock-data with the pictures.
VOLUME /data
WORKDIR /data
USER node
EXPOSE 8400
HEALTHCHECK --interval=30s --timeout=5s --start-period=15s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8400/healthz').then(({ ok }) => process.exit(ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8400"]
