// Opens the page on the first family's main list.
"use strict";
loadData().then(() => {
  byId("plain").remove();
  byId("report").hidden = false;
  setUpAnswer();
  setUpChooser();
  setUpFilters();
  setUpTable();
  setUpTakeaway();
  setUpPlots();
  setUpEffectPlot();
  setUpGene();
  setUpSamplePlots();
  setUpOtherLists();
  setUpChecks();
  update({ family: DATA.families[0], ...originalList() });
});
