import { join } from 'node:path';
import { describeCases } from './support/run-cases';

describeCases(join(__dirname, 'cases'));
