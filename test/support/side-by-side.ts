// Tests that mostly wait, each on a computer or in a folder of its own, can wait at the same time.
import { AsyncLocalStorage } from 'node:async_hooks';
import { aroundEach, onTestFinished as onLatestTestFinished } from 'vitest';

const runningTest = new AsyncLocalStorage();

/** A file with `concurrent` tests calls this first. */
export const keepTestsApart = () => aroundEach((runTest, context) => runningTest.run(context, runTest));

/** Vitest's own goes by the test that began last, so one test would end the programs of another. */
export const onTestFinished = (cleanUp) => (runningTest.getStore()?.onTestFinished ?? onLatestTestFinished)(cleanUp);
