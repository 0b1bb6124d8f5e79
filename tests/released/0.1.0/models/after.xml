<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by libAntimony version v3.3.0 with libSBML version 5.21.2. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="__main" id="__main">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: scale 2</code></p>
    </notes>
    <annotation>
      <regir:regir xmlns:regir="urn:sbml-regir:1">
        <regir:scale value="2"/>
      </regir:regir>
    </annotation>
    <listOfCompartments>
      <compartment sboTerm="SBO:0000410" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="default_compartment" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" compartment="default_compartment" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="G" compartment="default_compartment" initialConcentration="50" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="J" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: delay fixed(mean=0.5); after G =&gt; 2 B</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:delay distribution="fixed" mean="0.5"/>
            <regir:after reactants="G" products="2 B"/>
          </regir:regir>
        </annotation>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <cn type="integer"> 10 </cn>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
