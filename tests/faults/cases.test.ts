import { describeCases } from '../support/run-cases';

describeCases(__dirname);
