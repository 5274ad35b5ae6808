import { readAgentMetrics } from '../metrics/agent-metrics.js';
import { readHealthMetrics } from '../metrics/health-metrics.js';
import { route, textAnswer } from './route.js';

export const metricsPage = route('GET /metrics', {
  access: 'read',
  tags: ['daemon'],
  summary: "The organisation's agents and the daemon's health, for Prometheus",
  answer: textAnswer('text/plain', "Prometheus's text format"),
  async handler({ caller }, { health, metricsOf }, reply) {
    const { expose } = await import('../metrics/exposition.js');
    const report = await health.reportFor(caller);
    const metrics = [...readAgentMetrics(metricsOf(caller.org)), ...readHealthMetrics(report)];
    const text = await expose(metrics, report.whole !== null);
    return reply.type('text/plain; version=0.0.4; charset=utf-8').send(text);
  },
});
