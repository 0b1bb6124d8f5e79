<?xml version="1.0" encoding="UTF-8"?>
<!-- Created by libAntimony version v3.3.0 with libSBML version 5.21.2. -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model metaid="__main" id="__main">
    <listOfCompartments>
      <compartment sboTerm="SBO:0000410" id="default_compartment" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: age uniform(0, 0.8)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:age formula="uniform(0, 0.8)"/>
          </regir:regir>
        </annotation>
      </species>
      <species id="B" compartment="default_compartment" initialConcentration="20" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: age stationary</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:age formula="stationary"/>
          </regir:regir>
        </annotation>
      </species>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="J" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait gamma(shape=6)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="gamma" shape="6"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> A </ci>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="K" reversible="false">
        <notes>
          <p xmlns="http://www.w3.org/1999/xhtml"><code>regir: wait weibull(shape=4)</code></p>
        </notes>
        <annotation>
          <regir:regir xmlns:regir="urn:sbml-regir:1">
            <regir:wait distribution="weibull" shape="4"/>
          </regir:regir>
        </annotation>
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <ci> B </ci>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
