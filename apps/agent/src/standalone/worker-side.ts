import type { Problem } from '@portico/config';
import { inspectTable } from '@portico/gateway';
import type { Install } from '../serving.js';

export type InspectionHandlers = { inspect(routeIds: readonly string[]): Promise<Problem[]> };

export const install: Install<InspectionHandlers> = ({ gateway }) => ({
  inspect: async (routeIds) =>
    gateway.table ? inspectTable(gateway.table, gateway.runtime, routeIds) : [],
});
