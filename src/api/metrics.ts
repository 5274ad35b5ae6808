import { Type } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import { type AgentMetrics, readAgentMetrics } from '../metrics/agent-metrics.js';
import type { Health } from '../metrics/health.js';
import { readHealthMetrics } from '../metrics/health-metrics.js';
import { answers } from '../server/schema-parts.js';

const Answer = { description: "Prometheus's text format", content: { 'text/plain': { schema: Type.String() } } };

export function addMetricsRoute(app: FastifyInstance, health: Health, metricsOf: (org: string) => AgentMetrics): void {
  const schema = {
    summary: "The organisation's agents and the daemon's health, for Prometheus",
    tags: ['daemon'],
    response: { ...answers(Type.String()), 200: Answer },
  };
  app.get('/metrics', { schema, config: { access: 'read' } }, async ({ caller }, reply) => {
    const { expose } = await import('../metrics/exposition.js');
    const report = await health.reportFor(caller);
    const metrics = [...readAgentMetrics(metricsOf(caller.org)), ...readHealthMetrics(report)];
    const text = await expose(metrics, report.whole !== null);
    return reply.type('text/plain; version=0.0.4; charset=utf-8').send(text);
  });
}
