import { expect } from 'chai';
import { helpText, usageText, versionText } from '../../cli/help';
import { OPTIONS } from '../../cli/options';
import { version } from '../../package.json';

describe('the table of options', () => {
  const options = Object.values(OPTIONS);

  it('gives each name to one option', () => {
    const names = options.flatMap(({ short, long }) => (short ? [short, long] : [long]));
    expect(names).to.eql([...new Set(names)]);
  });

  it('puts every working option in the help, and no refused one', () => {
    for (const { long, group } of options.filter((option) => option.group !== 'inert')) {
      expect(new RegExp(`--${long}[ =[]`).test(helpText()), long).to.equal(group !== 'refused');
    }
  });

  it('makes a help that fits two screens', () => {
    const lines = helpText().split('\n');
    expect(lines.length).to.be.at.most(80);
    expect(lines.filter((line) => line.length > 80)).to.eql([]);
  });

  it('points from the usage to the help, and gives the version of the package', () => {
    expect(usageText()).to.include('--help');
    expect(versionText().split('\n')[0]).to.equal(`tsawk ${version}`);
  });
});
