import { constants } from 'node:os';
import { expect } from 'chai';
import { SystemError } from '../../../runtime/io/system-error';

describe('SystemError', () => {
  it("has C's number and words", () => {
    expect(SystemError.of('EACCES', 'cannot open "f"')).to.include({
      errno: constants.errno.EACCES,
      message: 'cannot open "f": Permission denied',
    });
    expect(SystemError.of('ETIMEDOUT')).to.include({
      errno: constants.errno.ETIMEDOUT,
      reason: 'Connection timed out',
    });
  });

  it('names an error that Node does not', () => {
    const { EDQUOT } = constants.errno;
    const error = SystemError.from({ code: `Unknown system error -${EDQUOT}`, errno: -EDQUOT });
    expect(error).to.include({ code: 'EDQUOT', errno: EDQUOT, reason: 'Disk quota exceeded' });
  });

  it('lets other errors through', () => {
    expect(() => SystemError.from(new RangeError('ours'))).to.throw(RangeError, 'ours');
  });
});
